"""Paints a whole picture with ulab, where that gives exactly what panel/scatter.py's own loop would.

CircuitPython has no table look-up or gather in C. But ulab can do arithmetic, which covers gamma 1 and 2 at the full
scale of a 16-bit chip; and it can move evenly spaced values, which covers a layout whose pattern repeats.
Its in-place operators are several times as fast as the rest and allocate nothing, so
`x *= 0; x += y` stands for `x[:] = y`. The arithmetic is done where the levels lie, a piece at a time, because a
running board seldom has room for another array of their size.
"""

import gc

from ulab import numpy as np

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy import ndarray

    from mbiled.kernels.portable import Buffer

    Curve = Callable[[ndarray, bytearray], Callable[[], None]]

_FEWEST_IN_A_RUN = 8  # with fewer, a call to ulab costs more than it saves
_FEWEST_TO_SQUARE = 48  # the same, for all the calls of `_square`
_LONGEST_PERIOD = 256
_PIECE_LEVELS = 1024


def painter(levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer") -> "Callable[[], None] | None":
    """Return a function that paints `values`, or None if the tables or the layout do not allow one."""
    curve = _linear if _gives(_linear, tables) else _square if _gives(_square, tables) else None
    period = curve and _period(slots, len(levels) - 1)
    if not (curve and period):
        return None
    whole_chain = len(slots) == len(levels) - 1
    if curve is _square and not whole_chain and len(slots) < period * _FEWEST_TO_SQUARE:
        return None
    scratch = bytearray(2 * min(len(slots), _PIECE_LEVELS))
    picture, target = np.frombuffer(values, dtype=np.uint8), np.frombuffer(levels, dtype=np.uint16)[:-1]
    runs = []
    for first in range(period):
        if not first % 16:  # or the views would lie scattered among their garbage, and leave no large piece of heap
            gc.collect()
        count = len(range(first, len(slots), period))
        step = slots[first + period] - slots[first]
        lowest = min(slots[first], slots[first] + (count - 1) * step)
        run = target[lowest : lowest + (count - 1) * abs(step) + 1 : abs(step)]
        runs.append((run if step > 0 else run[::-1], picture[first::period]))
    owned = [target] if whole_chain else [run for run, _ in runs]
    updates = [
        curve(run[at : at + _PIECE_LEVELS], scratch) for run in owned for at in range(0, len(run), _PIECE_LEVELS)
    ]

    def paint() -> None:
        for run in owned:
            run *= 0
        for run, painted in runs:
            run += painted
        for update in updates:
            update()

    return paint


def _linear(piece: "ndarray", scratch: bytearray) -> "Callable[[], None]":
    """Return a function that turns the 8-bit values in `piece` into levels."""

    def update() -> None:
        levels = piece
        levels *= 257

    return update


def _square(piece: "ndarray", scratch: bytearray) -> "Callable[[], None]":
    """65535 (v / 255)^2 = v (v + 2) - r / 255, where r = 2 (257 v - v (v + 2)). Both terms fit in 16 bits."""
    words = np.frombuffer(scratch, dtype=np.uint16)[: len(piece)]
    high_bytes = np.frombuffer(scratch, dtype=np.uint8)[1 : 2 * len(piece) : 2]

    def update() -> None:
        levels, rest = piece, words
        rest *= 0
        rest += levels
        levels += 2
        levels *= rest
        rest *= 257
        rest -= levels
        rest += rest
        rest += 128  # with the next line, leaves round(r / 255) in the high byte
        rest += high_bytes
        levels -= high_bytes

    return update


def _gives(curve: "Curve", tables: "Buffer") -> bool:
    levels = np.arange(256, dtype=np.uint16)
    curve(levels, bytearray(512))()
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
