"""Reads a user's program, and the modules beside it that it imports."""

import ast
import codecs
import importlib.util
from dataclasses import dataclass
from pathlib import Path

from mbiled_host.errors import UserError

_NEVER_COPIED = ("main", "code", "boot", "mbiled", "mbiled_app")
_LARGEST_BYTES = 1_000_000


@dataclass(frozen=True)
class Program:
    name: str
    source: bytes
    modules: dict[str, bytes]  # by path on the board


def read_program(path: Path) -> Program:
    """Refuses what no board could compile, before a board is touched."""
    source, wanted = _read_module(path)
    modules: dict[str, bytes] = {}
    while wanted:
        name = wanted.pop()
        if name not in _NEVER_COPIED:
            for file in _files_of(path.parent, name):
                board_path = file.relative_to(path.parent).as_posix()
                if board_path not in modules:
                    modules[board_path], imported = _read_module(file)
                    wanted |= imported
    return Program(path.name, source, dict(sorted(modules.items())))


def _files_of(folder: Path, name: str) -> list[Path]:
    if (folder / name / "__init__.py").is_file():
        files = (folder / name).rglob("*.py")
        return [file for file in files if all(map(str.isidentifier, file.relative_to(folder).with_suffix("").parts))]
    return [file for file in folder.glob(f"{name}.py") if file.is_file()]


def _read_module(path: Path) -> tuple[bytes, set[str]]:
    """The source as a board needs it, in UTF-8 without a byte-order mark; and the top-level names that it imports."""
    if not path.is_file():
        raise UserError(f"{path}: there is no such file")
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise UserError(f"{path} has over {_LARGEST_BYTES:,} bytes, which no board has the RAM to compile")
        content = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    try:
        is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16") if is_utf16 else importlib.util.decode_source(content)
    except (SyntaxError, UnicodeError):
        raise UserError(f"{path} is not text in UTF-8; save it again with that encoding") from None
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError) as error:
        where = f", line {error.lineno}: {error.msg}" if isinstance(error, SyntaxError) else f": {error}"
        raise UserError(f"{path}{where}") from None
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.module and not node.level]
    return text.encode(), {name.partition(".")[0] for name in names}
