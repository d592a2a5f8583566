"""Plans the work of pio/gclk_self_scan.pio, and tells at which moments a row is lit."""

from array import array

from mbiled import assembled
from mbiled.plan import clocks, common, pins
from mbiled.plan.rows import Rows

# MBI5153, "Switching Characteristics"
_DEAD_HIGH_NS = 300  # tdth
_DEAD_LOW_NS = 1200  # tdtl
_AFTER_VSYNC_NS = 1200  # tSU2

_SHIFT_WRITE_NS = 130  # as gclk_shift_rows.pio holds each level
_RECORD_CYCLES = 5  # beside its pause and its GCLKs
_DELAY_BIT = 8
_LEAST_TURNS = 16  # in a table; CircuitPython restarts it from an interrupt, which must not come too often


class SelfScanRows(Rows):
    """A turn is one row's GCLKs and their dead time. A round is the turns from one meeting to the next.

    Times are in system clocks, from a meeting.
    """

    def time_round(self, gclk_cycles: int, gclks: int, scans: int, vsync_cycles: int) -> None:
        """`gclks` leaves out the dead time's pulse. VSYNC ends no later than `vsync_cycles`."""
        self.gclk_cycles, self._gclks, self._scans = gclk_cycles, gclks, scans
        self._divider = divider = gclk_cycles // 2
        self._high = max(2, self._beats(_DEAD_HIGH_NS))
        # The chips remove ghosts from the pulse's fall until the row changes, so the old row gets all of tdtl.
        self._pauses = [max(0, self._beats(_DEAD_LOW_NS) - _RECORD_CYCLES)]
        if self.shifts:
            self._pauses += [max(0, self._beats(_SHIFT_WRITE_NS) - _RECORD_CYCLES)] * 2
        self._pauses.append(max(0, -(-self._blanking_cycles // divider) - _RECORD_CYCLES))
        low = sum(self._pauses) + _RECORD_CYCLES * len(self._pauses)
        self._longer = max(0, -(-vsync_cycles // divider) + self._beats(_AFTER_VSYNC_NS) - low)

        self._first_lit = (1 + self._longer + low) * divider
        self._lit = gclks * gclk_cycles
        self.turn_cycles = self._lit + (self._high + low) * divider
        self.round_cycles = (1 + self._longer) * divider + scans * self._plan.rows * self.turn_cycles

    def is_lit(self, time: int, margin: int) -> bool:
        time = time % self.round_cycles - self._first_lit
        return time >= 0 and margin <= time % self.turn_cycles <= self._lit - margin

    def gclks_until(self, time: int) -> int:
        rounds, time = divmod(time, self.round_cycles)
        turns, time = divmod(max(0, time - self._first_lit), self.turn_cycles)
        turns += rounds * self._scans * self._plan.rows
        return turns * (self._gclks + 1) + min(time, self._lit) // self.gclk_cycles

    def make_partner(self) -> None:
        plan = self._plan
        plan.partner = partner = common.setup(assembled.GCLK_SELF_SCAN, self._divider, plan.pin_groups["gclk"][0])
        partner.words[assembled.GCLK_SELF_SCAN_DEAD] |= (self._high // 2 - 1) << _DELAY_BIT
        partner.words[assembled.GCLK_SELF_SCAN_DEAD + 1] |= (self._high - self._high // 2 - 1) << _DELAY_BIT
        if plan.rows > 1:
            pins.among(plan, "row_pins", ("gclk",), "the rows change while data is shifted, and would overwrite it")
        else:
            self._inversion = 0  # GCLK stands in for the row pins, and rests low
        partner.out_pins, partner.out_idle = self._pins, self._after(plan.rows - 1) if plan.rows > 1 else 0
        partner.typecode, partner.shifts_right, partner.loops = "I", True, True

        longest_pause = max(self._pauses) + self._longer
        widths = [max(self._pins) - min(self._pins) + 1, len(bin(longest_pause)) - 2, len(bin(self._gclks)) - 2]
        plan.gclks_bit = widths[0] + widths[1] if sum(widths) <= 32 else 0
        if plan.gclks_bit:
            common.set_out_widths(partner, widths)
            partner.pull_bits = sum(widths)

        plan.row_table = table = array("I")
        turns = self._scans * plan.rows
        for turn in range(-(-_LEAST_TURNS // turns) * turns):
            for step, levels in enumerate(self._writes(turn % plan.rows)):
                pause = self._pauses[step] + (0 if step or turn % turns else self._longer)
                gclks = self._gclks - 1 if step == len(self._pauses) - 1 else 0
                fields = [levels | pause << widths[0] | gclks << plan.gclks_bit]
                table.extend(array("I", fields if plan.gclks_bit else [levels, pause, gclks]))
            table.append(int((turn + 1) % turns == 0))
        plan.turn_items = len(table) // (turn + 1)

    def _writes(self, row: int) -> list[int]:
        """The row pins for each pause. The first leaves them as they were."""
        if not self.shifts:
            return [self._selecting((row - 1) % self._plan.rows), self._selecting(row)]
        clock, blank, first = 1, 2, 4 if row == 0 else 0
        return [self._levels(active) for active in (0, blank | first, blank | first | clock, 0)]

    def _beats(self, time_ns: int) -> int:
        return -(-clocks.cycles_in(time_ns) // self._divider)
