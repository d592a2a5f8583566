"""Plans a panel on the PC, so that the board can start without its planner. mbiled/start/load.py has the format."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from zlib import crc32

from mbiled.settings import SettingsError
from mbiled.start.settings import Settings
from mbiled_host.settings.panel_file import PanelFile
from mbiled_host.simulator import Board

READER = "lib/mbiled/start/load.py"
SYSTEM_HZ = {"RP2040": 125_000_000, "RP2350": 150_000_000}  # at power-up, on both runtimes

_NO_DIGEST = b'LIBRARY_DIGEST = ""'


def library_digest(sources: Iterable[Path]) -> str:
    return hashlib.sha256(b"\0".join(source.read_bytes() for source in sources)).hexdigest()[:16]


def with_digest(reader: bytes, digest: str) -> bytes:
    """The source of READER as it goes on a board, where it then takes only the plans of this very library."""
    return reader.replace(_NO_DIGEST, f'LIBRARY_DIGEST = "{digest}"'.encode())


def stored_plan(panel_file: PanelFile, system_hz: int, digest: str) -> bytes:
    """It is empty if the file does not suit that clock. The board then says why, when it tries to plan."""
    try:
        with Board(system_hz):
            planned = Settings(str(panel_file.path), panel_file.settings.settings).planned()
    except SettingsError:
        return b""
    made_for = {
        "library": digest,
        "panel": crc32(panel_file.path.read_bytes()),
        "side files": {name: crc32((panel_file.path.parent / name).read_bytes()) for name in panel_file.side_files},
    }
    tables = [table for table in planned.make_tables()[1:] if table is not None]
    held_bytes: list[bytes] = []
    plans = _encoded((planned.chain, planned.panel), held_bytes)
    header = [made_for, plans, planned.stream_settings, [(table.typecode, len(table)) for table in tables]]
    text = json.dumps(header, separators=(",", ":")).encode()
    content = b"".join([len(text).to_bytes(4, "little"), text, *held_bytes, *map(bytes, tables)])
    return content + crc32(content).to_bytes(4, "little")


def _encoded(value: object, held_bytes: list[bytes]) -> object:
    if isinstance(value, bytes):
        held_bytes.append(value)
        return {"bytes": len(value)}
    if not isinstance(value, tuple):
        return value
    fields = [_encoded(field, held_bytes) for field in value]
    is_plain = type(value) is tuple and not any(isinstance(field, list | dict) for field in fields)
    return fields if is_plain else {type(value).__name__: fields}
