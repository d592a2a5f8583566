"""Joins takes into one recording. A take is short, so the board sends the same again, and each starts further in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from mbiled_host.captures.capture import Changes, Words, joined

from .sampling import Sampling, Trigger

Take = Callable[[Sampling, Trigger, int], tuple[bool, Words]]

PAUSE_PS = 100_000_000  # stands in for a pause that was not recorded
_SPARE_CYCLES = 64  # the last sample must lie beyond the end
_RESTING_CLOCKS = 32  # a data clock that has missed this many periods has stopped


@dataclass
class Recording:
    """Bit n of the levels is GPIO n. No time can be measured across a seam, which is a span from and to."""

    sample_ps: float
    changes: Changes
    seams_ps: list[tuple[int, int]] = field(default_factory=list)
    end_ps: int = 0
    is_whole: bool = False

    def crosses_a_seam(self, start_ps: float, end_ps: float) -> bool:
        return any(start_ps <= last_ps and first_ps <= end_ps for first_ps, last_ps in self.seams_ps)


class Joiner:
    """Makes one recording of at most `most_words`. `cycles` is about how long the traffic lasts."""

    def __init__(
        self, take: Take, sampling: Sampling, system_hz: int, cycles: float, take_words: int, most_words: int
    ) -> None:
        self._take, self._sampling, self._cycles = take, sampling, cycles
        self._take_words, self._words_left = take_words, most_words
        self._cycle_ps = 1e12 / system_hz
        self._start_ps = 0  # of the latest take
        nothing = Changes(np.zeros(0, np.int64), np.zeros(0, np.uint32))
        self._recording = Recording(sampling.step_cycles * self._cycle_ps, nothing)

    def burst(self, clock: int, clock_cycles: int, tail_cycles: float = 0) -> Recording:
        """Record what is sent once, until no further edge of the data clock comes, and then for `tail_cycles`."""
        recording, resting_cycles = self._recording, _RESTING_CLOCKS * clock_cycles
        trigger, edge_ps = Trigger(clock, 1), None
        while self._words_left > 0:
            cycles = max(self._cycles_left(), self._cycles / 4) + 2 * resting_cycles
            if not self._add(trigger, edge_ps, cycles, or_the_rest=not tail_cycles):
                recording.is_whole = edge_ps is None
                break
            edges_ps = recording.changes.edges_ps(clock, 1)
            last_ps = int(edges_ps.max(initial=0))
            if last_ps > max(self._start_ps, recording.end_ps - resting_cycles * self._cycle_ps):
                trigger, edge_ps = Trigger(clock, len(edges_ps)), last_ps
            else:
                trigger, edge_ps = Trigger(clock, len(edges_ps) + 1), None
        if tail_cycles and recording.is_whole and recording.seams_ps:
            self._cycles = (last_ps - PAUSE_PS) / self._cycle_ps + tail_cycles
            self._go_on([clock])
        return recording

    def loop(self, clocks: Sequence[int]) -> Recording:
        """Record what repeats, from the first edge of `clocks[0]`. All of `clocks` stand still until then."""
        if self._add(Trigger(clocks[0], 1), None, self._cycles + _SPARE_CYCLES):
            self._go_on(clocks)
        return self._recording

    def _go_on(self, clocks: Sequence[int]) -> None:
        """To the end of traffic that is the same each time, to the cycle."""
        recording = self._recording
        while self._cycles_left() > 0 and self._words_left > 0:
            edges_ps = {pin: recording.changes.edges_ps(pin, 1) for pin in clocks}
            pin = max(clocks, key=lambda pin: edges_ps[pin].max(initial=0))
            edge_ps = int(edges_ps[pin].max(initial=0))
            from_ps, middle_ps = edge_ps, (self._start_ps + recording.end_ps) // 2
            if edge_ps < middle_ps:  # there is no edge to go on from, so count time, to where nothing happens
                times_ps = recording.changes.times_ps
                marks_ps = np.array([middle_ps, *times_ps[times_ps > middle_ps], recording.end_ps])
                quietest = np.diff(marks_ps).argmax()
                from_ps = int(marks_ps[quietest : quietest + 2].mean())
            trigger = Trigger(pin, len(edges_ps[pin]), int((from_ps - edge_ps) / self._cycle_ps))
            again_cycles = (recording.end_ps - from_ps) / self._cycle_ps
            if not self._add(trigger, edge_ps, again_cycles + self._cycles_left() + _SPARE_CYCLES):
                break
        recording.is_whole = self._cycles_left() <= 0

    def _cycles_left(self) -> float:
        return self._cycles - max(self._recording.end_ps - PAUSE_PS, 0) / self._cycle_ps

    def _add(self, trigger: Trigger, edge_ps: int | None, cycles: float, or_the_rest: bool = False) -> bool:
        """Add a take whose edge is the recording's at `edge_ps`, or else comes after a pause. Say if it came.

        If it did not, `or_the_rest` adds the levels at which the pins came to rest.
        """
        recording, sampling = self._recording, self._sampling
        words = min(sampling.words_for(cycles), self._take_words, self._words_left)
        triggered, samples = self._take(sampling, trigger, words)
        self._words_left -= words * triggered
        if not triggered and not (or_the_rest and edge_ps is None):
            return False
        after_pause = edge_ps is None
        edge_ps = recording.end_ps + PAUSE_PS if edge_ps is None else edge_ps
        cycles_in = 1 + trigger.delay_cycles + sampling.step_cycles * np.arange(len(samples))
        times_ps = edge_ps + np.rint(cycles_in * self._cycle_ps).astype(np.int64)
        first_ps = int(times_ps[0])
        if not trigger.delay_cycles:
            times_ps[0] = edge_ps
        self._start_ps = int(times_ps[0])

        parts = [recording.changes.part(0, int(np.searchsorted(recording.changes.times_ps, self._start_ps)))]
        if after_pause:  # what else changed in it did so well before the clock
            levels = samples[:1] & ~np.uint32(1 << trigger.pin)
            parts.append(Changes(np.array([edge_ps - PAUSE_PS // 2]), levels))
        recording.changes = joined([*parts, Changes(times_ps, samples)]).only(0xFFFFFFFF)
        recording.seams_ps.append((recording.end_ps if after_pause else self._start_ps, first_ps))
        recording.end_ps = int(times_ps[-1])
        return triggered
