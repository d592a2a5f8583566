"""Reads JSON as editors save it, and saves it so that a cut never leaves half a file."""

import json
import os
import sys

from mbiled.settings import SettingsError
from mbiled.settings.schema import KEY_ORDER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DRAFT = ".new"
_LARGEST_BYTES = 4_000_000
_LINE_WIDTH = 100


def is_there(path: str) -> bool:
    return _exists(path) or _exists(path + _DRAFT)


def read(path: str) -> "Any":
    try:
        # FAT has no atomic rename: a save that was cut there leaves only the complete draft.
        data = _contents(path + _DRAFT if not _exists(path) and _exists(path + _DRAFT) else path)
    except OSError as error:
        raise SettingsError(path, [f"cannot read the file ({error})" if _exists(path) else "there is no such file"])
    try:
        text = _decode(data)
        if sys.implementation.name == "cpython":  # a board's parser can neither see a repeated key nor name a line
            return json.loads(text, object_pairs_hook=_without_repeats)
        return json.loads(text)
    except (ValueError, RuntimeError) as error:
        raise SettingsError(path, [f"this is not valid JSON: {error}"])


def save(path: str, settings: dict) -> None:
    text = dumps(settings)
    if hasattr(os, "path"):  # a PC's file may be a link, which a rename would replace
        path = os.path.realpath(path)
    try:
        with open(path + _DRAFT, "wb") as file:
            file.write(text.encode())
            file.flush()
            if hasattr(os, "fsync"):
                os.fsync(file.fileno())
    except BaseException:
        if _exists(path + _DRAFT):
            os.remove(path + _DRAFT)
        raise
    getattr(os, "replace", os.rename)(path + _DRAFT, path)


def dumps(settings: dict) -> str:
    """A board's json module can neither indent nor keep the order of keys."""
    return _format(settings, "") + "\n"


def _format(value: object, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and value:
        keys = [key for key in KEY_ORDER if key in value] + sorted(key for key in value if key not in KEY_ORDER)
        lines = [f"{json.dumps(key)}: {_format(value[key], inner)}" for key in keys]
        return "{\n" + inner + (",\n" + inner).join(lines) + "\n" + indent + "}"
    if not isinstance(value, list) or len(json.dumps(value)) <= _LINE_WIDTH:
        return json.dumps(value)
    entries = [json.dumps(entry) for entry in value]
    per_line = max(1, _LINE_WIDTH // (max(len(entry) for entry in entries) + 2))
    lines = [", ".join(entries[at : at + per_line]) for at in range(0, len(entries), per_line)]
    return "[\n" + inner + (",\n" + inner).join(lines) + "\n" + indent + "]"


def _exists(path: str) -> bool:
    try:
        os.stat(path)
        return True
    except OSError:
        return False


def _contents(path: str) -> bytes:
    if os.stat(path)[6] > _LARGEST_BYTES:
        raise OSError(f"it has more than {_LARGEST_BYTES} bytes")
    with open(path, "rb") as file:
        return file.read()


def _decode(data: bytes) -> str:
    """A board's `decode` knows only UTF-8. JSON starts with an ASCII character, so zeros give the others away."""
    for width, order in ((4, "little"), (4, "big"), (2, "little"), (2, "big")):
        first = int.from_bytes(data[:width], order)  # type: ignore[arg-type]
        if len(data) >= width and (first == 0xFEFF or 0 < first < 128):
            return _decode_wide(data[width:] if first == 0xFEFF else data, width, order)
    while data[:3] == b"\xef\xbb\xbf":
        data = data[3:]
    try:
        return data.decode()
    except UnicodeError:  # a legacy code page, which only free text can need
        return "".join(chr(byte) for byte in data)


def _decode_wide(data: bytes, width: int, order: "Any") -> str:
    text = bytearray()
    high_surrogate = 0
    for at in range(0, len(data), width):
        code = int.from_bytes(data[at : at + width], order)
        if 0xD800 <= code < 0xDC00:
            high_surrogate = code - 0xD800
        else:
            text.extend(chr(0x10000 + (high_surrogate << 10) + code - 0xDC00 if code >> 10 == 0x37 else code).encode())
    return str(text, "utf-8")


def _without_repeats(pairs: list) -> dict:
    entries = {}
    for key, value in pairs:
        if key in entries:
            raise ValueError(f'the key "{key}" is given twice')
        entries[key] = value
    return entries
