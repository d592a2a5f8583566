"""Paints a Panel's pixels into its chain's own levels, which last from frame to frame.

That takes more RAM than gather.py, but without native code it is much quicker: it can paint only what has changed, or
hand a regular picture to ulab.
"""

from mbiled.kernels import NATIVE, portable
from mbiled.panel import colour

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from mbiled.chain.levels import Levels
    from mbiled.kernels.portable import Buffer


class ScatterPainter:
    """`slots` has, for each colour of each pixel, its slot in the chain's levels."""

    def __init__(
        self,
        levels: "Levels",
        steps: int,
        pixels: bytearray,
        colours: int,
        slots: "array[int]",
        factors: "array[int] | None",
    ) -> None:
        self.pixels = pixels
        self.shortcut: Callable[[], None] | None = None
        self._levels = levels
        self._steps = steps
        self._colours = colours
        self._slots = slots
        self._factors = factors
        self._values = bytearray(len(slots)) if colours == 1 else memoryview(pixels)[: len(slots)]
        self._changed: list[int] | None = None  # the pixels that need painting; None for all

    def note_all(self) -> None:
        self._changed = None

    def note_change(self, index: int) -> None:
        changed = self._changed
        if changed is not None:
            changed.append(index)
            if len(changed) > len(self._slots) >> (7 if self.shortcut else 5):  # about here, painting all is cheaper
                self._changed = None

    def show(self) -> None:
        if self._changed is not None:
            for index in self._changed:
                self._paint(index, index + 1)
        elif self.shortcut:
            self.shortcut()
        else:
            self._paint(0, len(self._slots) // self._colours)
        self._changed = []
        self._levels.show()

    def recolour(self, brightness: float, gamma: "float | str", balance: tuple[float, ...]) -> None:
        self._changed = self.shortcut = None
        self._tables = colour.tables(self._steps * brightness, gamma, balance, bool(self._factors))
        if gamma in (1, 2) and brightness == 1 and self._colours > 1 and not (self._factors or NATIVE):
            try:
                from mbiled.kernels import strided

                self.shortcut = strided.painter(self._levels.slots, self._slots, self._values, self._tables)
            except (ImportError, MemoryError):  # without ulab, or room for its arrays, the loop does the same
                pass

    def slots(self) -> "array[int]":
        return self._slots

    def _paint(self, first_pixel: int, end_pixel: int) -> None:
        colours, levels, slots, factors = self._colours, self._levels.slots, self._slots, self._factors
        values: Buffer = self._values
        if colours == 1:
            portable.brightest(memoryview(values)[first_pixel:end_pixel], memoryview(self.pixels)[3 * first_pixel :])
        for number in range(colours):
            table = memoryview(self._tables)[number * 256 :]
            indices = range(first_pixel * colours + number, end_pixel * colours, colours)
            if factors:  # as in portable.gatherer
                for index in indices:
                    levels[slots[index]] = ((table[values[index]] * factors[index] >> 23) + 1) >> 1
            else:
                for index in indices:
                    levels[slots[index]] = table[values[index]]
