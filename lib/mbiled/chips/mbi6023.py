"""MBI6023: 12 outputs (A, B, C for four pixels), its own PWM clock, two wires. Datasheet V1.00."""

from mbiled import assembled, checks
from mbiled.chips import clocks
from mbiled.chips.chain import Chain
from mbiled.ports import port
from mbiled.ports.setup import Setup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_SLOWEST_CKI_HZ = 200_000
_FASTEST_CKI_HZ = 10_000_000
_PREFIX_CLOCKS = 173  # "more than 172 CKI cycles"
_REFRESH_HZ = 12_000_000 / 1024  # the sheet's own example, in both modes
_CURRENT_TIMES_REXT_MV = 610 * 23
_MODE_CODES = {16: 0b111111, 10: 0b101011}  # H

# packet.pio
_PREFIX_UNIT_CYCLES = 16
_PACKET_CYCLES = 12


def _parity(value: int) -> int:
    return bin(value).count("1") & 1


def _header(chips: int, bits: int) -> tuple[int, int, int]:
    """The three words of the header. The address field A is always 0, and so is its parity bit P1."""
    mode, last = _MODE_CODES[bits], chips - 1
    parity = _parity(mode) << 2 | _parity(last)
    parity |= _parity(parity) << 3
    if bits == 16:
        return mode << 10, mode << 10 | last, parity << 12 | last
    return mode << 4 | parity, 0, last


class MBI6023(Chain):
    """`rext_ohms` is one value, or one for each of A, B and C."""

    outputs = 12
    CURRENT_RANGE_MA = {3.3: (3, 30), 5.0: (5, 45)}

    def __init__(
        self,
        chips: int,
        *,
        sdi: object,
        cki: object,
        bits: int = 16,
        cki_hz: float = clocks.DEFAULT_HZ,
        prefix_us: float = 1000,
        vdd: float = 3.3,
        rext_ohms: "Any" = None,
    ) -> None:
        super().__init__(chips, sdi, None, vdd, 1)
        cki_pin = self._pins.one("cki", cki)
        self.bits = bits = checks.choice("bits", bits, (16, 10))
        self.max_level = self.steps = (1 << bits) - 1
        self.step_duty = 1 / (1 << bits)
        self._wire_shift = 16 - bits
        if rext_ohms is not None:
            self._set_rext(rext_ohms)
        system_hz = port.system_hz()
        slowest_hz = system_hz // (2 * (system_hz // (2 * _SLOWEST_CKI_HZ)))  # the slowest that a whole divider allows
        divider = clocks.divider("cki_hz", cki_hz, _FASTEST_CKI_HZ, "the MBI6023", slowest_hz=slowest_hz)
        self.cki_hz = system_hz // (2 * divider)

        shortest_us = round(172e6 / self.cki_hz + 0.05, 1)
        checks.number("prefix_us", prefix_us, shortest_us, 50_000, " (more than 172 cycles of CKI)")
        prefix_cycles = max(2 * _PREFIX_CLOCKS, int(prefix_us * (2 * self.cki_hz / 1e6)) + 1)
        units = (prefix_cycles - 1) // _PREFIX_UNIT_CYCLES  # one less than are needed, as the program counts
        last_bit = bits * (3 + self._channels) - 1
        self.frame_hz = 2 * self.cki_hz / ((units + 1) * _PREFIX_UNIT_CYCLES + _PACKET_CYCLES + 2 * (last_bit + 1))

        before = [units >> 8, units & 255, last_bit >> 16, last_bit >> 8 & 255, last_bit & 255]
        for word in _header(chips, bits):
            if self.lanes == 1:
                before.append(word << self._wire_shift)
            else:
                before += [255 * (word >> bit & 1) for bit in range(bits - 1, -1, -1)]
        packet = (before, self._channels * (1 if self.lanes == 1 else bits), ())
        data = Setup(assembled.PACKET, divider, cki_pin, out_pins=self._sdi, typecode=self._typecode, pull_bits=bits)
        self._start(data, None, [packet], self._channels, bits)

    @property
    def refresh_hz(self) -> float:
        return _REFRESH_HZ

    def output_ma(self, index: int = 0) -> float | None:
        return None if self.rext_ohms is None else _CURRENT_TIMES_REXT_MV / self.rext_ohms[index % 3]

    def current_groups(self) -> "Iterator[tuple[int, int, int, int]]":
        for colour in range(3):
            yield colour, 2 - colour, self._length, 3

    def _set_rext(self, rext_ohms: "Any") -> None:
        each = rext_ohms if isinstance(rext_ohms, (list, tuple)) else (rext_ohms,) * 3
        self.rext_ohms = tuple(checks.sequence("rext_ohms", each, 3, 3))
        for ohms in self.rext_ohms:
            checks.number("rext_ohms", ohms, 10, 100_000)
            self._check_current(f"rext_ohms={ohms}", _CURRENT_TIMES_REXT_MV / ohms)

    def _readback(self, call: str) -> "Any":
        raise TypeError(f"{call}() needs sdo, which the MBI6023 driver does not have: the chip only passes packets on")
