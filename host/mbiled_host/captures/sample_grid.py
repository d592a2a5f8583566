"""Recovers the sample period from a file that lists only the times of changes."""

import numpy as np
from numpy.typing import NDArray

_MOST_SAMPLES_IN_SHORTEST_STEP = 32
_LEAST_TICKS_IN_SAMPLE = 5  # below that, rounding makes any times fit a grid


def find_sample_ps(times_ps: NDArray[np.int64]) -> float:
    """Return the coarsest grid that the times lie on. It need not be whole ticks: 24 MHz is 41.67 ns."""
    steps_ps = np.diff(times_ps)
    if not len(steps_ps):
        return 1.0
    tick_ps = int(np.gcd.reduce(steps_ps))
    steps, counts = np.unique(steps_ps // tick_ps, return_counts=True)
    shortest = steps <= 1.04 * steps[0] + 1
    shortest_ticks = float(np.average(steps[shortest], weights=counts[shortest]))
    for samples in range(1, _MOST_SAMPLES_IN_SHORTEST_STEP + 1):
        if shortest_ticks / samples < _LEAST_TICKS_IN_SAMPLE:
            break
        if ticks := _fitted(steps, counts, shortest_ticks / samples):
            return ticks * tick_ps
    return float(tick_ps)


def _fitted(steps: NDArray[np.int64], counts: NDArray[np.int64], ticks: float) -> float | None:
    """Refine a guess on ever longer steps. Return None if a step is off the grid by more than its rounding."""
    for longest in (4, 16, 64):
        near = steps < max(longest * ticks, steps[0] + 2)
        samples = np.rint(steps[near] / ticks)
        ticks = float((steps[near] * counts[near]).sum() / (samples * counts[near]).sum())
        if np.abs(steps[near] - samples * ticks).max() > max(1.1, 0.02 * ticks):
            return None
    return ticks
