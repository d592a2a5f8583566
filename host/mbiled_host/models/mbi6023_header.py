"""The MBI6023's two packet headers, from the field tables for 16-bit and 10-bit grey scale."""

from typing import NamedTuple

COMMAND_BITS = 6  # H, which opens both headers


class Format(NamedTuple):
    level_bits: int
    fields: tuple[tuple[str, int], ...]  # (name, bits) in wire order

    @property
    def header_bits(self) -> int:
        return 3 * self.level_bits


FORMATS = {
    0b111111: Format(16, (("H", 6), ("A", 10), ("H", 6), ("L", 10), ("P", 4), ("X", 2), ("L", 10))),
    0b101011: Format(10, (("H", 6), ("P", 4), ("A", 10), ("L", 10))),
}


class HeaderError(Exception):
    """Its arguments are the field's description, its value, and what it should have been."""


def format_of(command: int) -> Format:
    if command not in FORMATS:
        raise HeaderError("header H", command, " or ".join(map(str, FORMATS)))
    return FORMATS[command]


def chips_in(header: int, layout: Format) -> int:
    """Check a whole header, and return the number of chips that it announces. X is "don't care"."""
    values = {"A": 0}
    remaining = layout.header_bits
    for name, bits in layout.fields:
        remaining -= bits
        value = header >> remaining & (1 << bits) - 1
        if values.setdefault(name, value) != value:  # A is not 0, or the two copies of H or L differ
            raise HeaderError(f"header {name}", value, values[name])
    parity = sum((values[name].bit_count() & 1) << bit for bit, name in enumerate("LAH"))
    parity |= (parity.bit_count() & 1) << 3
    if values["P"] != parity:
        raise HeaderError("header parity", values["P"], parity)
    return values["L"] + 1
