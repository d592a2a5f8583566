"""Paints a whole picture with ulab, where that gives exactly what panel/scatter.py's own loop would.

CircuitPython has no table look-up or gather in C. But ulab can do arithmetic, which covers gamma 1 and 2 at the full
scale of a 16-bit chip; and it can move evenly spaced values, which covers a layout whose pattern repeats.
Its in-place operators are several times as fast as the rest and allocate nothing, so
`x *= 0; x += y` stands for `x[:] = y`.
"""

import gc

from ulab import numpy as np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy import ndarray

    from mbiled.kernels.portable import Buffer

_FEWEST_IN_A_RUN = 8  # with fewer, a call to ulab costs more than it saves
_LONGEST_PERIOD = 256


def painter(levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer") -> "Callable[[], None] | None":
    """Return a function that paints `values`, or None if the tables or the layout do not allow one."""
    curve = _linear if _gives(_linear, tables) else _square if _gives(_square, tables) else None
    period = curve and _period(slots, len(levels) - 1)
    if not (curve and period):
        return None
    in_picture_order, update = curve(np.frombuffer(values, dtype=np.uint8))
    target = np.frombuffer(levels, dtype=np.uint16)
    runs = []
    for first in range(period):
        if not first % 16:  # or the views would lie scattered among their garbage, and leave no large piece of heap
            gc.collect()
        count = len(range(first, len(slots), period))
        step = slots[first + period] - slots[first]
        lowest = min(slots[first], slots[first] + (count - 1) * step)
        run = target[lowest : lowest + (count - 1) * abs(step) + 1 : abs(step)]
        runs.append((run if step > 0 else run[::-1], in_picture_order[first::period]))
    owned = [target] if len(slots) == len(levels) - 1 else [run for run, _ in runs]

    def paint() -> None:
        update()
        for run in owned:
            run *= 0
        for run, painted in runs:
            run += painted

    return paint


def _linear(values: "ndarray") -> "tuple[ndarray, Callable[[], None]]":
    """Return an array of levels, and a function that works them out from `values`."""
    result = np.zeros(len(values), dtype=np.uint16)

    def update() -> None:
        levels = result
        levels *= 0
        levels += values
        levels *= 257

    return result, update


def _square(values: "ndarray") -> "tuple[ndarray, Callable[[], None]]":
    """65535 (v / 255)^2 = v (v + 2) - r / 255, where r = 2 (257 v - v (v + 2)). Both terms fit in 16 bits."""
    result, scratch = bytearray(2 * len(values)), bytearray(2 * len(values))
    views = [np.frombuffer(each, dtype=np.uint16) for each in (result, scratch)]
    high_bytes = np.frombuffer(scratch, dtype=np.uint8)[1::2]

    def update() -> None:
        levels, rest = views
        levels *= 0
        levels += values
        scratch[:] = result
        levels += 2
        levels *= values
        rest *= 257
        rest -= levels
        rest += rest
        rest += 128  # with the next line, leaves round(r / 255) in the high byte
        rest += high_bytes
        levels -= high_bytes

    return views[0], update


def _gives(curve: "Callable[[ndarray], tuple[ndarray, Callable[[], None]]]", tables: "Buffer") -> bool:
    levels, update = curve(np.arange(256, dtype=np.uint8))
    update()
    return levels.tobytes() * (len(tables) // 256) == bytes(tables)


def _period(slots: "Buffer", spare_slot: int) -> int:
    """The shortest distance at which the values' slots are evenly spaced, wherever one starts; 0 if there is none."""
    if max(slots) == spare_slot:
        return 0
    for period in range(1, min(_LONGEST_PERIOD, len(slots) // _FEWEST_IN_A_RUN) + 1):
        later = range(2 * period, len(slots))
        if all(slots[at] - slots[at - period] == slots[at - period] - slots[at - 2 * period] for at in later):
            return period
    return 0
