"""Frames for plain chips, which are dimmed by shortening the OE pulses that light each bit plane.

That costs no grey levels. Only when the lowest bit's pulse is as short as the chips allow do the levels shrink too.
"""

from array import array

from mbiled import kernels
from mbiled.chain.frames import Frames
from mbiled.memory import ITEM_BYTES, repeat
from mbiled.ports import port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.chain.plan import Plan, Pulses
    from mbiled.kernels.portable import Job

_FRACTION_BITS = 12  # of a step's length in system clocks


def level_share(pulses: "Pulses", brightness: float) -> float:
    """The part of a brightness that the pulses cannot give, and the levels must."""
    return min(1, brightness * pulses.step_cycles / pulses.shortest_cycles)


class BitPlaneFrames(Frames):
    """The pulses' lengths are in the row table. There are two of those, so that one can change while the other runs."""

    def __init__(
        self,
        plan: "Plan",
        storage: "tuple[array[int], ...]",
        offsets: "array[int]",
        scratch: "array[int]",
        *tables: "array[int]",
    ) -> None:
        assert plan.pulses and plan.scan
        self._pulses = pulses = plan.pulses
        super().__init__(plan, storage, offsets, scratch)
        typecode = plan.scan.setup.typecode
        self.scan_words = tables[0]
        records = array(typecode, plan.scan.row_table)  # with subframes, of one pulse only: the rest differ in length
        for table in tables:
            memoryview(table)[: len(records)] = records
            repeat(memoryview(table), len(records))
        self._tables = tables
        self._blanking = records[pulses.first_at + 1]  # the dark time before a row's first pulse,
        self._settling = tables[0][(pulses.first_at + 1 + pulses.pulse_step) % len(tables[0])]  # and before each other
        self._row_copiers: Sequence[Job] = [
            kernels.copy_within(
                buffer=each, item_bytes=ITEM_BYTES[typecode], run=2, step=pulses.row_step, count=plan.shape.rows - 1
            )
            for each in self._tables
        ]
        self._brightnesses = [-1.0, -1.0]  # of the frame in each buffer,
        self._steps = [0, 0]  # and how long its lowest plane would be lit, if no pulse were too short
        self._set_brightness(0, 1)
        self._write_table(0, self._steps[0])
        self._in_use = self._steps[0], 0  # the step that the scan was last given, and in which table

    def level_share(self, brightness: float) -> float:
        return level_share(self._pulses, brightness)

    def show(self, fill: "Job", brightness: float = 1) -> None:
        if self._steps[self.front] != self._in_use[0]:
            self.resume()
        if brightness != self._brightnesses[self.front ^ 1]:
            self._set_brightness(self.front ^ 1, brightness)
        Frames.show(self, fill)

    def resume(self) -> None:
        """A frame and its table are two transfers, so one may start a cycle early. The dimmer of them goes first."""
        step = self._steps[self.front]
        if step == self._in_use[0]:
            return Frames.resume(self)
        scan_sm, spare = self.scan_sm, self._in_use[1] ^ 1
        assert scan_sm
        scan_sm.wait_started()
        self._write_table(spare, step)
        if step > self._in_use[0]:
            Frames.resume(self)
        scan_sm.loop(self._tables[spare])
        if step < self._in_use[0]:
            port.delay_us(self._pulses.read_ahead_us)
        self._in_use = step, spare
        Frames.resume(self)

    def repaint(self, read: "Job") -> None:
        self._set_brightness(self.front ^ 1, self._brightnesses[self.front])
        Frames.repaint(self, read)

    def free(self) -> None:
        Frames.free(self)
        self._row_copiers = self._tables = ()

    def _pump(self, buffer: int) -> "Job":
        """A plane that has several pulses is made once, and then copied."""
        pump, bits, plane_step = super()._pump(buffer), self._pulses.bits, self.plan.order.plane_step
        starts = [self.offsets[0] + at * plane_step for at in range(len(bits))]
        copies = [(starts[list(bits).index(bit)], start) for bit, start in zip(bits, starts)]
        copies = [(source, target) for source, target in copies if source != target]
        if not copies:
            return pump
        copy = kernels.copy_within(
            buffer=self.storage[buffer],
            item_bytes=ITEM_BYTES[self.plan.data_sm.typecode],
            run=plane_step,
            step=0,
            count=1,
        )

        def pump_and_copy(fill: "Job", measure: "Job | None") -> None:
            pump(fill, measure)
            for source, target in copies:
                copy(source, target)

        return pump_and_copy

    def _set_brightness(self, buffer: int, brightness: float) -> None:
        """With subframes, small levels are shifted up into the split planes, so that the refresh rate holds."""
        self._brightnesses[buffer] = -1  # until all is in place, in case of Ctrl-C
        pulses, grey = self._pulses, self.plan.grey
        whole_step = pulses.step_cycles << _FRACTION_BITS
        step = max(int(brightness * whole_step), pulses.shortest_cycles << _FRACTION_BITS)
        top_level, shift = int(grey.steps * level_share(pulses, brightness)) + 1, 0
        while grey.subframes > 1 and shift < pulses.longest_bit and top_level << shift + 1 <= grey.steps:
            shift += 1
        plane_bytes, bits = self.plan.order.plane_step * ITEM_BYTES[self.plan.data_sm.typecode], list(pulses.bits)
        for bit in range(grey.bits):  # a level's empty top bits wrap round, and keep the lowest planes dark
            self._plane_offsets[buffer][bit] = bits.index((bit + shift) % grey.bits) * plane_bytes
        self.step_duties[buffer] = grey.step_duty * (step / whole_step)
        self._steps[buffer], self._brightnesses[buffer] = step >> shift, brightness

    def _write_table(self, number: int, step: int) -> None:
        """What a pulse loses is added to the dark time before it, so the scan keeps its pace."""
        bits, longest_bit, whole_step, shortest, trim, at, pulse_step, row_step, _ = self._pulses
        table, copy_to_other_rows, dark = self._tables[number], self._row_copiers[number], self._blanking
        for bit in bits:
            bit = min(bit, longest_bit)
            light = max(step << bit >> _FRACTION_BITS, shortest)
            table[at], table[at + 1] = light + trim - 1, dark + (whole_step << bit) - light
            copy_to_other_rows(at, at + row_step)
            at, dark = at + pulse_step, self._settling
