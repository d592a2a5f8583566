"""The levels behind `chain[i]`. A Panel does not need them, so they take RAM only from their first use."""

from array import array

from mbiled import checks, kernels, memory
from mbiled.kernels import FULL_SCALE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from mbiled.chain.frames import Frames
    from mbiled.chain.plan import Plan


def slot_finder(plan: "Plan", lane_tracks: bytes, tracks: int) -> "Callable[[int], int]":
    """Return the function from a channel's index to its slot. The farthest chip and the highest output go first."""
    chips, outputs, lanes, positions = plan.shape.chips, plan.shape.outputs, plan.shape.lanes, plan.order.positions
    channels = chips * outputs
    chip_step, output_step = (1, chips) if plan.order.by_output else (outputs, 1)

    def slot_of(index: int) -> int:
        group, channel = index // channels, index % channels
        at = (group // lanes + 1) * channels - 1 - channel // outputs * chip_step - channel % outputs * output_step
        return (at // positions * tracks + lane_tracks[group % lanes]) * positions + at % positions

    return slot_of


class Levels:
    def __init__(self, frames: "Frames") -> None:
        self._frames = frames
        plan, order = frames.plan, frames.plan.order
        self._grey, self._length = plan.grey, plan.shape.channels
        self._slot_of = slot_finder(plan, order.lane_tracks, order.tracks)
        size = order.tracks * order.positions
        try:
            self.slots = memory.zeros("H", order.chunks * size)
        except MemoryError:
            raise memory.shortage("to keep the chain's own levels", 2 * order.chunks * size, "draw on a Panel instead")
        offsets = array("I", range(0, order.chunks * size, size))
        self._take = kernels.copy(
            words=frames.scratch, buffer=self.slots, offsets=offsets, runs=1, run=size, reads=True
        )
        if not frames.is_blank:
            read, share = frames.reader(frames.front), frames.shown_step_duty() / plan.grey.step_duty
            scale, halves = array("H", [int(share * FULL_SCALE + 0.5)]), array("H", [FULL_SCALE // 2])
            dim = kernels.rescale(words=frames.scratch, count=size, scale=scale, addends=halves, shift=0)
            for chunk, first in enumerate(offsets):
                read(chunk)
                dim(0)  # as far as shorter pulses had
                memoryview(self.slots)[first : first + size] = memoryview(frames.scratch)[:size]
        frames.levels = self.slots

    def show(self) -> None:
        self._frames.show(self._take)

    def get(self, index: "int | slice") -> "int | list[int]":
        if isinstance(index, slice):
            return [self._level(each) for each in range(self._length)[index]]
        return self._level(index)

    def set(self, index: "int | slice", level: "int | Iterable[int]") -> None:
        self._frames.painted_by = None
        if not isinstance(index, slice):
            self.slots[self._slot(index)] = self._stored(level)
            return
        indices = range(self._length)[index]
        if isinstance(level, int):
            raise checks.refusal("a slice's value", level, "a list with a level for each channel", TypeError)
        stored = array("H", (self._stored(each) for each in level))
        if len(stored) != len(indices):
            raise ValueError(f"the slice has {len(indices)} channels, but {len(stored)} levels were given")
        for each, value in zip(indices, stored):
            self.slots[self._slot_of(each)] = value

    def fill(self, level: int) -> None:
        stored, order = self._stored(level), self._frames.plan.order
        self._frames.painted_by = None
        view = memoryview(self.slots)
        for track in order.lane_tracks:  # a gap's track stays 0
            view[track * order.positions] = stored
            memory.repeat(view[track * order.positions : (track + 1) * order.positions], 1)
        memory.repeat(view, order.tracks * order.positions)

    def _level(self, index: int) -> int:
        return self.slots[self._slot(index)] << self._grey.dropped_bits

    def _slot(self, index: int) -> int:
        if not isinstance(index, int):
            raise checks.refusal("the index", index, "a whole number or a slice", TypeError)
        if not -self._length <= index < self._length:
            raise checks.refusal("the index", index, f"from 0 to {self._length - 1}", IndexError)
        return self._slot_of(index % self._length)

    def _stored(self, level: object) -> int:
        grey = self._grey
        return min(checks.whole("the level", level, 0, grey.max_level) >> grey.dropped_bits, grey.steps)
