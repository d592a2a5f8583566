"""How a PWM cycle is cut into sub-periods, and how many counts of each a level is on for."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from .chain import Ints


class Waveform:
    """An output is on from the start of each sub-period for its on-count.

    `on_counts(subperiods, levels)` takes a column of sub-period numbers within one cycle and a row of levels.
    Elsewhere positions (counts, from 0) and sub-periods are numbered on through the following cycles.
    """

    def __init__(self, lengths: Sequence[int], on_counts: Callable[[Ints, Ints], Ints]) -> None:
        self.subperiods = len(lengths)
        self.counts = sum(lengths)
        self.on_counts = on_counts
        self._starts = [sum(lengths[:index]) for index in range(self.subperiods)]
        self._start_array = np.array(self._starts)

    def subperiod_at(self, position: int) -> int:
        cycles, within = divmod(position, self.counts)
        return cycles * self.subperiods + bisect_right(self._starts, within) - 1

    def start_of(self, subperiods: Ints) -> Ints:
        cycles, within = np.divmod(subperiods, self.subperiods)
        return cycles * self.counts + self._start_array[within]


@cache
def direct(bits: int) -> Waveform:
    """Plain PWM: one pulse a cycle."""
    return Waveform([1 << bits], lambda subperiods, levels: levels)


@cache
def scrambled_16(extra_counts: str) -> Waveform:
    """64 sub-periods of 1024 counts, each on for level >> 6, and level & 63 of them for one more."""
    ranks = np.array(
        {
            "first": range(64),
            "last": range(63, -1, -1),
            "spread": [int(f"{subperiod:06b}"[::-1], 2) for subperiod in range(64)],
        }[extra_counts]
    )
    return Waveform([1024] * 64, lambda subperiods, levels: (levels >> 6) + (ranks[subperiods] < (levels & 63)))


@cache
def scrambled_12() -> Waveform:
    """64 sub-periods of 63 counts, each on for level >> 6, then one of 64 that is on for level & 63."""
    return Waveform([63] * 64 + [64], lambda subperiods, levels: np.where(subperiods < 64, levels >> 6, levels & 63))
