"""Paints a whole picture with ulab, where that gives exactly what `paint` would.

CircuitPython has no table look-up or gather in C. But ulab can do arithmetic, which covers gamma 1 and 2 at the full
scale of a 16-bit chip; and it can move evenly spaced values, which covers a layout whose pattern repeats.
Its in-place operators are about ten times as fast as its assignments, so `x *= 0; x += y` stands for `x[:] = y`.
"""

from ulab import numpy as np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from mbiled.kernels.portable import Buffer

_FEWEST_IN_A_RUN = 8  # with fewer, a call to ulab costs more than it saves
_LONGEST_PERIOD = 256


def painter(levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer") -> "Callable[[], None] | None":
    """Return a function that paints `values`, or None if the tables or the layout do not allow one."""
    curve = next((curve for curve in (_linear, _square) if _gives(curve, tables)), None)
    period = curve and _period(slots, len(levels) - 1)
    if not (curve and period):
        return None
    source, target = np.frombuffer(values, dtype=np.uint8), np.frombuffer(levels, dtype=np.uint16)
    in_picture_order = np.zeros(len(values), dtype=np.uint16)
    runs = []
    for first in range(period):
        count = len(range(first, len(slots), period))
        step = slots[first + period] - slots[first]
        lowest = min(slots[first], slots[first] + (count - 1) * step)
        run = target[lowest : lowest + (count - 1) * abs(step) + 1 : abs(step)]
        runs.append((run if step > 0 else run[::-1], in_picture_order[first::period]))
    owned = [target] if len(slots) == len(levels) - 1 else [run for run, _ in runs]

    def paint() -> None:
        curve(in_picture_order, source)
        for run in owned:
            run *= 0
        for run, painted in runs:
            run += painted

    return paint


def _linear(levels: "Any", values: "Any") -> None:
    levels *= 0
    levels += values
    levels *= 257


def _square(levels: "Any", values: "Any") -> None:
    """65535 (v / 255)^2 is s + s / 127.5 for s = v^2, and s / 127.5 is (s + s / 256) / 128 to well within a half."""
    levels *= 0
    levels += values
    levels *= values
    rest = levels + np.frombuffer(levels, dtype=np.uint8)[1::2]
    rest += 64
    levels += np.right_shift(rest, 7)


def _gives(curve: "Callable[[Any, Any], None]", tables: "Buffer") -> bool:
    levels = np.zeros(256, dtype=np.uint16)
    curve(levels, np.arange(256, dtype=np.uint8))
    return levels.tobytes() * (len(tables) // 256) == bytes(tables)


def _period(slots: "Buffer", spare_slot: int) -> int:
    """The shortest distance at which the values' slots are evenly spaced, wherever one starts; 0 if there is none."""
    if spare_slot in slots:
        return 0
    for period in range(1, min(_LONGEST_PERIOD, len(slots) // _FEWEST_IN_A_RUN) + 1):
        later = range(2 * period, len(slots))
        if all(slots[at] - slots[at - period] == slots[at - period] - slots[at - 2 * period] for at in later):
            return period
    return 0
