"""Plans the work of the row machine (gclk_rows.pio, oe_rows.pio): which row pins when, and for how long."""

from array import array

from mbiled import assembled, checks
from mbiled.ports import port
from mbiled.ports.setup import Setup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chips.chain import Chain

_DELAY_BIT = 8
_LONGEST_GCLK_CYCLES = 32  # two instructions, each with a delay of up to 15
_RECORD_CYCLES = 8  # what a row program spends from its second meeting to its next, beside blanking and light


class Rows:
    """Times are in system clocks. `wire` is the data machine's (divider, time to shift a row, time to latch it).

    An unscanned MBI5035 has one row and no row pins; `spare_pin`, its side-set pin, then stands in for them.
    """

    def __init__(self, chain: "Chain", row_pins: object, blanking_us: float, spare_pin: int) -> None:
        self._count = count = chain.rows
        self._one_hot = chain.row_select == "one_hot"
        self._blanking_cycles = int(checks.number("blanking_us", blanking_us, 0, 1000) * (port.system_hz() / 1e6))
        self._divider = 1
        self.table = array("I")
        self.frame_cycles = 0
        if count == 1:
            if row_pins is not None:
                raise ValueError("row_pins needs rows, the number of rows to scan: 2 to 32")
            self._pins: tuple = (spare_pin,)
            self._inversion = 1
            self._blanking_cycles = 0
            self._no_row: int | None = 1
            return
        needed = count if self._one_hot else len(bin(count - 1)) - 2
        self._pins = () if row_pins is None else chain._pins.group("row_pins", row_pins, 29)
        if len(self._pins) < needed or (self._one_hot and len(self._pins) > needed):
            raise checks.refusal(
                "row_pins", row_pins, f"{needed} pins for rows={count} with row_select={chain.row_select!r}"
            )
        every_pin = (1 << len(self._pins)) - 1
        self._inversion = every_pin if chain.row_active_low else 0
        if self._one_hot:
            self._no_row = self._inversion
        else:  # the highest address, if no row has it
            self._no_row = every_pin ^ self._inversion if count <= every_pin else None

    def reachable_gclk_cycles(self, gclk_cycles: int) -> int:
        """Pick the row machine's divider, and return the shortest period from `gclk_cycles` up that it can make."""
        if gclk_cycles <= _LONGEST_GCLK_CYCLES:
            return gclk_cycles
        self._divider = -(-gclk_cycles // _LONGEST_GCLK_CYCLES)
        return -(-gclk_cycles // (2 * self._divider)) * 2 * self._divider

    def count_gclks(self, gclk_pin: int, gclk_cycles: int, gclks: int, *wire: int) -> Setup:
        words = list(assembled.GCLK_ROWS)
        period = gclk_cycles // self._divider
        words[assembled.GCLK_ROWS_LIT] |= (period // 2 - 1) << _DELAY_BIT
        words[assembled.GCLK_ROWS_LIT + 1] |= (period - period // 2 - 1) << _DELAY_BIT
        self.frame_cycles = self.cycles_for([gclks * gclk_cycles], wire)
        return self._plan(words, gclk_pin, 0, [gclks])

    def time_oe(self, oe_pin: int, plane_cycles: list[int], wire: tuple) -> Setup:
        self.frame_cycles = self.cycles_for(plane_cycles, wire)
        return self._plan(assembled.OE_ROWS, oe_pin, 1, plane_cycles)

    def cycles_for(self, lit_cycles: list[int], wire: tuple) -> int:
        """The length of a frame in which each row is lit once for each of `lit_cycles`."""
        data_divider, shift_cycles, latch_cycles = wire
        row_cycles = 0
        for index, cycles in enumerate(lit_cycles):
            lighting = cycles + (self._settling(index) + _RECORD_CYCLES) * self._divider + 1
            # The data machine sees a meeting end on a beat of its own, and one that nobody delays takes it two.
            lighting = -(-lighting // data_divider) * data_divider
            row_cycles += max(lighting, shift_cycles + 3 * data_divider) + data_divider + latch_cycles
        return self._count * row_cycles

    def _settling(self, plane: int) -> int:
        """Cycles of the row machine for which a new row is selected but still dark."""
        return 0 if plane else self._blanking_cycles // self._divider

    def _selecting(self, row: int) -> int:
        return (1 << row if self._one_hot and self._count > 1 else row) ^ self._inversion

    def _after(self, row: int) -> int:
        return self._selecting(row) if self._no_row is None else self._no_row

    def _plan(self, words: "list[int] | tuple", side_pin: int, side_idle: int, counts: list[int]) -> Setup:
        for row in range(self._count):
            for index, count in enumerate(counts):
                after = self._after(row) if index == len(counts) - 1 else self._selecting(row)
                self.table.extend(array("I", (after, count - 1, self._settling(index), self._selecting(row))))
        return Setup(
            words,
            self._divider,
            side_pin,
            side_idle=side_idle,
            out_pins=self._pins,
            out_idle=self._after(self._count - 1),
            typecode="I",
            loops=True,
        )
