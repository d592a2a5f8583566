"""Adds a release's board files to deploy/released.json: python -m mbiled_host.generate.released_files COMMIT"""

import io
import json
import subprocess
import sys
import tarfile
from collections.abc import Iterator

from mbiled_host import paths
from mbiled_host.deploy import released
from mbiled_host.deploy.payload import PANEL_FILE, board_library
from mbiled_host.deploy.precompile import MPY
from mbiled_host.deploy.runtime import MICROPYTHON, Runtime
from mbiled_host.deploy.target import digest

_BOARD_PATHS = {"lib/mbiled/": "lib/mbiled/", "firmware/mbiled_app/": "lib/mbiled_app/", "firmware/": ""}


def sources_at(commit: str) -> dict[str, bytes]:
    """The Python files of a commit, by their paths on a board."""
    found = {}
    for name, content in _files_at(commit).items():
        if name.endswith(".py"):
            folder = next(folder for folder in _BOARD_PATHS if name.startswith(folder))
            found[_BOARD_PATHS[folder] + name.removeprefix(folder)] = content
    return found


def _files_at(commit: str) -> dict[str, bytes]:
    command = ["git", "-C", str(paths.LIBRARY.parents[1]), "-c", "core.autocrlf=false", "archive", commit]
    archive = subprocess.run([*command, "lib", "firmware"], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        return {member.name: file.read() for member in tar if (file := tar.extractfile(member))}


def _forms(files: dict[str, bytes]) -> Iterator[tuple[str, bytes]]:
    """Each path and content that these files can have on a board."""
    for path, content in files.items():
        yield path, content
        yield path, content.replace(b"\n", b"\r\n")  # as git on Windows checks it out
    library = {path: content for path, content in files.items() if path.startswith("lib/")}
    for mpy in MPY.values() if library else ():
        yield from board_library(library, Runtime(MICROPYTHON, (), "", mpy), "").items()


def add(commit: str) -> None:
    known = {path: set(digests) for path, digests in released.digests().items()}
    panels = [{PANEL_FILE: content} for name, content in _files_at(commit).items() if name.endswith(".json")]
    for files in [sources_at(commit), *panels]:
        for path, content in _forms(files):
            known.setdefault(path, set()).add(digest(content))
    lines = [f"  {json.dumps(path)}: {json.dumps(sorted(known[path]))}" for path in sorted(known)]
    released.LIST.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    add(sys.argv[1])
