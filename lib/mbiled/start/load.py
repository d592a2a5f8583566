"""Starts a panel from its plan, and reads the plan that deploy stored.

The stored plan is only a cache, and no other version of the library ever reads it. The file has:
    4 bytes          the length of the JSON, low byte first. Reading up to a line's end is slow on a board
    JSON             [what it was made for, [the Plan, the PanelPlan], the stream settings, the tables' sizes]
    bytes            those that the two plans hold, in order
    the tables       a Panel's sources, and its correction factors if it has any
    4 bytes          the CRC-32 of all that, low byte first
In the JSON, a list is a tuple of plain values, and {"tuple": its items} is any other. A part of a plan is
{its class: its fields}, and bytes are {"bytes": how many}.
"""

import json
import sys
from binascii import crc32

from mbiled import memory
from mbiled.chain import plan as parts
from mbiled.chain import running
from mbiled.ports import port
from mbiled.start import Starting, make_room

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any, BinaryIO

    from mbiled.chain.plan import PanelPlan, Plan
    from mbiled.panel import MakeTables, Panel, Tables

PLAN_FILE = "mbiled-plan.bin"
LIBRARY_DIGEST = ""  # deploy fills this in. A library that came another way has none, and uses no stored plan

_SMALL_BYTES = 40_000
_WHOLE_FILE_CRC = 0x2144DF1C  # that of any data with its own CRC-32 after it


class Planned:
    """All that it takes to start a panel.json's panel, whether it was planned just now or on the PC.

    The Panel's tables are large, so they are made only after the chain has its buffers.
    """

    def __init__(self, chain: "Plan", panel: "PanelPlan", make_tables: "MakeTables", stream_settings: dict) -> None:
        self.chain, self.panel, self.make_tables, self.stream_settings = chain, panel, make_tables, stream_settings

    def start(self) -> "Panel":
        buffers, tables = self._largest_buffers()
        from mbiled import chips
        from mbiled.panel import Panel

        chain = chips.find(self.chain.chip.name).from_plan(self.chain, buffers)
        try:
            return Panel.from_plan(chain, self.panel, (lambda: tables) if tables else self.make_tables)
        except BaseException:
            chain.deinit()
            raise

    def _largest_buffers(self) -> "tuple[list[array[int]], Tables | None]":
        """These are taken before most of the library is imported, since that leaves the heap in small pieces.

        If they cannot be had yet, the chain and the Panel try again, and say what is lacking.
        """
        if not running:  # or else the new chain may first replace one
            with Starting():
                make_room()
                try:
                    return [memory.zeros(*each) for each in self.chain.memory.buffers], self.make_tables()
                except MemoryError:
                    pass
        return [], None


def stored(panel_path: str) -> Planned | None:
    """The plan that deploy stored beside a panel.json, if it still holds."""
    if not LIBRARY_DIGEST:
        return None
    folder = panel_path[: panel_path.rfind("/") + 1]
    try:
        if _crc_of(folder + PLAN_FILE) != _WHOLE_FILE_CRC:
            return None
        with open(folder + PLAN_FILE, "rb") as file:
            json_bytes = int.from_bytes(file.read(4), "little")
            made_for, plans, stream_settings, tables = json.loads(file.read(json_bytes))
            if made_for["library"] != LIBRARY_DIGEST or made_for["panel"] != _crc_of(panel_path):
                return None
            if any(_crc_of(folder + name) != crc for name, crc in made_for["side files"].items()):
                return None
            chain, panel = _decoded(plans, file)
            tables_at = file.tell()
    except (OSError, ValueError):  # four zeros have a good CRC, but no JSON
        return None
    # The PC does not know which pins this board has. If it lacks one, planning will say so.
    if chain.timing.system_hz != port.system_hz() or any(port.gpio_number(pin) is None for pin, _ in chain.pins.names):
        return None
    if sys.implementation.name == "micropython":  # which has much more RAM
        Starting.is_roomy = chain.memory.ram_bytes + panel.ram_bytes <= _SMALL_BYTES
    path = folder + PLAN_FILE
    return Planned(chain, panel, lambda: _read_tables(path, tables_at, panel.picture_bytes, tables), stream_settings)


def _crc_of(path: str) -> int:
    crc = 0
    with open(path, "rb") as file:
        while piece := file.read(1024):
            crc = crc32(piece, crc)
    return crc


def _decoded(value: "Any", file: "BinaryIO") -> "Any":
    if isinstance(value, list):
        return tuple(value)
    kind, content = value.popitem()
    if kind == "bytes":
        return file.read(content)
    nested = list, dict
    fields = [_decoded(each, file) if isinstance(each, nested) else each for each in content]
    return tuple(fields) if kind == "tuple" else getattr(parts, kind)(*fields)


def _read_tables(path: str, at: int, picture_bytes: int, sizes: list[tuple[str, int]]) -> "Tables":
    pixels = bytearray(picture_bytes)
    tables = [memory.zeros(typecode, length) for typecode, length in sizes]
    with open(path, "rb") as file:
        file.seek(at)
        for table in tables:
            file.readinto(table)
    return pixels, tables[0], tables[1] if tables[1:] else None
