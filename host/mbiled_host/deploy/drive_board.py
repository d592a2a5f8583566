"""A CircuitPython board's files, through its drive."""

import contextlib
import os
import shutil
from collections.abc import Callable, Iterable
from pathlib import Path

from mbiled_host.deploy.board import Entry, Space, digest
from mbiled_host.deploy.drives import CircuitPythonDrive
from mbiled_host.deploy.repl import Repl
from mbiled_host.errors import UserError

_WINDOWS_BLOCK_BYTES = 2048  # a guess on the safe side for drives of this size; Windows has no statvfs


class DriveBoard:
    def __init__(self, drive: CircuitPythonDrive, console: str | None = None) -> None:
        self.runtime = drive.runtime
        self.location = str(drive.root)
        self._root = drive.root
        self._console = console

    def look_up(self, paths: Iterable[str]) -> dict[str, Entry]:
        found = {}
        for path in paths:
            if (self._root / path).is_dir():
                found[path] = Entry(0, "")
            elif (self._root / path).exists():
                content = self.read(path)
                found[path] = Entry(len(content), digest(content))
        return found

    def walk(self, folder: str) -> list[str]:
        return [path.relative_to(self._root).as_posix() for path in (self._root / folder).rglob("*")]

    def read(self, path: str) -> bytes:
        return (self._root / path).read_bytes()

    def write(self, path: str, content: bytes, on_progress: Callable[[int], object]) -> None:
        with (self._root / path).open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        on_progress(len(content))

    def move(self, source: str, target: str) -> None:
        target_path = self._root / target
        # Not parents=True: if the drive has been pulled, that would make its mount point on the PC's own disk.
        for folder in reversed(Path(target).parents[:-1]):
            (self._root / folder).mkdir(exist_ok=True)
        (self._root / source).replace(target_path)
        _flush(target_path.parent)
        _flush((self._root / source).parent)

    def remove(self, path: str) -> None:
        (self._root / path).unlink()
        _flush((self._root / path).parent)

    def remove_if_empty(self, folder: str) -> None:
        if (self._root / folder).is_dir() and not any((self._root / folder).iterdir()):
            (self._root / folder).rmdir()

    def space(self) -> Space:
        block_bytes = os.statvfs(self._root).f_frsize if hasattr(os, "statvfs") else _WINDOWS_BLOCK_BYTES
        return Space(shutil.disk_usage(self._root).free, block_bytes)

    def restart(self) -> str:
        """Writing to the drive restarts code.py, except while the board is at its prompt. The console covers that."""
        if self._console:
            with contextlib.suppress(UserError), contextlib.closing(Repl(self._console)) as repl:
                repl.interrupt()
                return repl.restart(listen_s=0)
        return "CircuitPython reloads by itself when its files change; if it is at the >>> prompt, press Ctrl-D there."

    def close(self) -> None:
        """Nothing stays open between calls."""


def _flush(folder: Path) -> None:
    """Sends a folder's entries to the board now, in case it is unplugged. Windows cannot, and does not hold them."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
