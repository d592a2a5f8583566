"""Decides what becomes of the files on a board that this version does not have."""

import re
from collections.abc import Collection, Iterable
from pathlib import PurePosixPath

from mbiled_host.deploy import released
from mbiled_host.deploy.board import digest
from mbiled_host.deploy.payload import LIBRARY_FOLDERS, Payload

# The root comes before /lib in sys.path, so a copy there is the one that is imported.
ROOT_FOLDERS = tuple(folder.removeprefix("lib/") for folder in LIBRARY_FOLDERS)

_PC_CACHE = re.compile(r"/__pycache__/[^/]+\.pyc$")  # it comes along when a folder is copied by hand


def is_published(path: str, found_digest: str, payload: Payload) -> bool:
    """Whether a file is, unedited, one of a release or of this version, however it came onto the board."""
    if path.startswith(ROOT_FOLDERS):
        path = f"lib/{path}"
    if found_digest in released.digests().get(path, ()):
        return True
    if not path.startswith(LIBRARY_FOLDERS):
        return False
    content = payload.sources.get(path, payload.library.get(path))
    forms = [] if content is None else [content, content.replace(b"\n", b"\r\n")]
    return found_digest in map(digest, forms) or bool(found_digest and _PC_CACHE.search(path))


def in_the_way(path: str, library: Collection[str]) -> str | None:
    """The file, or a folder that it is in, if that has the name of one of the library's modules or packages."""
    modules = {_module(file) for file in library}
    for folder in map(str, reversed(PurePosixPath(path).parents)):
        if folder in modules:
            return folder
    is_rival = _module(path) in folders_of(library) or (path != _module(path) and _module(path) in modules)
    return path if is_rival else None


def folders_of(paths: Iterable[str]) -> set[str]:
    return {str(folder) for path in paths for folder in PurePosixPath(path).parents[:-1]}


def _module(path: str) -> str:
    return re.sub(r"\.m?py$", "", path)
