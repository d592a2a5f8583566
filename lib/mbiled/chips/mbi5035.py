"""MBI5035: a 16-output shift register with a latch and OE. Grey levels are weighted OE times. Datasheet V1.01."""

from mbiled import assembled, checks
from mbiled.chips import clocks, stream
from mbiled.chips.chain import Chain
from mbiled.chips.rows import Rows
from mbiled.ports import port
from mbiled.ports.setup import Setup

# "Switching Characteristics", by VDD: CLK in Hz, CLK-SDO delay + tsu(D) in ns, tw(OE) in ns.
_LIMITS = {3.3: (20_000_000, 50 + 3, 100), 5.0: (25_000_000, 40 + 3, 70)}
_CURRENT_TIMES_REXT_MV = 1240 * 15  # "Adjusting Output Current"

# What latch.pio spends on a plane, beside its bits: before it asks for the dark, and in the dark.
_SEGMENT_CYCLES = 7
_LATCH_CYCLES = 2


class MBI5035(Chain):
    """The OE times are as long as `min_refresh_hz` allows, since the LEDs are dark while a short plane is shifted."""

    CURRENT_RANGE_MA = {3.3: (3, 30), 5.0: (3, 40)}

    def __init__(
        self,
        chips: int,
        *,
        sdi: object,
        clk: object,
        le: object,
        oe: object,
        sdo: object = None,
        bits: int = 8,
        clk_hz: float = clocks.DEFAULT_HZ,
        min_refresh_hz: float = 1000,
        vdd: float = 3.3,
        rext_ohms: float | None = None,
        rows: int = 1,
        row_pins: object = None,
        row_select: str = "binary",
        row_active_low: bool = False,
        blanking_us: float = 2,
    ) -> None:
        super().__init__(chips, sdi, sdo, vdd, rows)
        clk_pin, le_pin, oe_pin = self._pins.one("clk", clk), self._pins.one("le", le), self._pins.one("oe", oe)
        self.bits = checks.whole("bits", bits, 1, 12)
        self.max_level = self.steps = (1 << bits) - 1
        self._wire_shift = 16 - bits
        checks.number("min_refresh_hz", min_refresh_hz, 50, 20_000)
        if rext_ohms is not None:
            self.rext_ohms = checks.number("rext_ohms", rext_ohms, 10, 100_000)
            self._check_current(f"rext_ohms={rext_ohms}", _CURRENT_TIMES_REXT_MV / rext_ohms)
        rated_hz, handover_ns, shortest_oe_ns = _LIMITS[self.vdd]
        whose = f"{chips} x MBI5035 at vdd={self.vdd}"
        divider = clocks.divider("clk_hz", clk_hz, clocks.data_limit_hz(chips, rated_hz, handover_ns), whose)
        self.clk_hz = port.system_hz() // (2 * divider)

        scan = self._scan(row_pins, row_select, row_active_low, blanking_us, oe_pin)
        wire = (divider, divider * (2 * self._channels + _SEGMENT_CYCLES), divider * _LATCH_CYCLES)
        shortest_cycles = clocks.cycles_in(shortest_oe_ns)
        step_cycles = self._step_cycles(scan, wire, shortest_cycles, port.system_hz() / min_refresh_hz)
        partner = scan.time_oe(oe_pin, self._plane_cycles(step_cycles), wire)
        self.frame_hz = port.system_hz() / scan.frame_cycles
        self.step_duty = step_cycles / scan.frame_cycles

        self._typecode = "B"  # a plane takes one bit from each level, so even one lane is spread to a byte a clock
        plane = (stream.header(self._channels, stream.PLANE), self._channels, ())
        data = Setup(
            assembled.LATCH,
            divider,
            clk_pin,
            out_pins=self._sdi,
            set_pin=le_pin,
            in_pins=self._sdo,
            typecode="B",
            loops=True,
        )
        self._start(data, partner, [plane] * (bits * self.rows), self._channels, bits, stream.length([plane]))

    def output_ma(self, index: int = 0) -> float | None:
        return None if self.rext_ohms is None else _CURRENT_TIMES_REXT_MV / self.rext_ohms

    def _plane_cycles(self, step_cycles: int) -> list[int]:
        return [step_cycles << bit for bit in range(self.bits - 1, -1, -1)]

    def _step_cycles(self, scan: Rows, wire: tuple, shortest_cycles: int, longest_frame_cycles: float) -> int:
        """The longest OE time for the lowest bit that keeps the refresh rate; failing that, 90% of the top rate."""
        fastest_cycles = scan.cycles_for(self._plane_cycles(shortest_cycles), wire)
        if fastest_cycles > longest_frame_cycles:
            longest_frame_cycles = fastest_cycles / 0.9
        low, high = shortest_cycles, int(longest_frame_cycles)
        while low < high:
            middle = (low + high + 1) // 2
            if scan.cycles_for(self._plane_cycles(middle), wire) <= 0.995 * longest_frame_cycles:
                low = middle
            else:
                high = middle - 1
        return low
