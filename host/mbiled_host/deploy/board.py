"""What a deploy needs from a board, whether it is reached through a serial port or a drive."""

import hashlib
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

from mbiled_host.deploy.runtime import Runtime

DIGEST_BYTES = 8  # enough to tell versions apart, and it keeps the manifest small


class Entry(NamedTuple):
    size_bytes: int
    digest: str  # empty for a folder


class Space(NamedTuple):
    free_bytes: int
    block_bytes: int


def digest(content: bytes) -> str:
    return hashlib.sha256(content).digest()[:DIGEST_BYTES].hex()


class Board(Protocol):
    """Paths are relative to the board's root, with forward slashes. File errors are OSError."""

    runtime: Runtime
    location: str

    def look_up(self, paths: Iterable[str]) -> dict[str, Entry]:
        """Those of the paths that exist."""

    def walk(self, folder: str) -> list[str]:
        """The files and folders inside, at any depth; none if it is no folder."""

    def read(self, path: str) -> bytes: ...

    def write(self, path: str, content: bytes, on_progress: Callable[[int], object]) -> None:
        """Calls `on_progress` with the size of each piece written."""

    def move(self, source: str, target: str) -> None:
        """Makes the target's folders, and replaces a file that is there."""

    def remove(self, path: str) -> None:
        """Removes a file."""

    def remove_if_empty(self, folder: str) -> None: ...

    def space(self) -> Space: ...

    def restart(self) -> str:
        """Returns the first of what the board printed."""

    def close(self) -> None: ...
