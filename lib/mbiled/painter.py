"""The one pass from a Panel's pixels to its chain's levels."""

from mbiled.kernels import NATIVE, kernels
from mbiled.memory import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterator
    from typing import Any

    from mbiled.chips.chain import Chain


def fold(chain: "Chain", pixels: int, leds: "Iterator[int]", places: list[int], channel_of: "Any") -> "array":
    """Layout, wiring and wire order in one table: for each colour of each pixel, its slot in the chain's levels."""
    slots = zeros("H", pixels * len(places))
    slot_of, spare_slot = chain.slot_of, len(chain)
    at = 0
    for led in leds:
        for place in places:
            channel = led if led < 0 else channel_of(led, place)
            slots[at] = spare_slot if channel < 0 else slot_of(channel)
            at += 1
    return slots


class Painter:
    def __init__(self, pixels: bytearray, colours: int, slots: "array", factors: "array | None") -> None:
        self.slots = slots
        self.factors = factors
        self.changed: list[int] | None = None  # the pixels that need painting; None for all
        self._pixels = pixels
        self._colours = colours
        self._values = bytearray(len(slots)) if colours == 1 else pixels
        self._shortcut: Callable[[], None] | None = None

    def use_tables(self, tables: "array", levels: "array", has_simple_curve: bool) -> None:
        self.changed = self._shortcut = None
        self._tables = tables
        if has_simple_curve and self._colours > 1 and self.factors is None and getattr(kernels, "HAS_ULAB", False):
            from mbiled.kernels import strided

            self._shortcut = strided.painter(levels, self.slots, self._values, tables)

    def note_change(self, index: int) -> None:
        changed: Any = self.changed
        changed.append(index)
        if len(changed) > len(self.slots) >> (7 if self._shortcut else 5):  # from about here, painting all is cheaper
            self.changed = None

    def paint(self, levels: "array") -> None:
        if self.changed is not None:
            colours, depth = self._colours, max(3, self._colours)
            for index in self.changed:
                first, end = index * colours, (index + 1) * colours
                pixel = self._pixels[index * depth : (index + 1) * depth]
                factors = self.factors and self.factors[first:end]
                self._paint(levels, self.slots[first:end], pixel, self._values[first:end], factors)
        elif self._shortcut:
            self._shortcut()
        else:
            self._paint(levels, self.slots, self._pixels, self._values, self.factors)
        if not NATIVE:  # native code paints everything in the time that it takes to note a few pixels
            self.changed = []

    def _paint(self, levels: "array", slots: "Any", pixels: "Any", values: "Any", factors: "Any") -> None:
        if self._colours == 1:
            kernels.brightest(values, pixels)
        if factors is None:
            kernels.paint(levels, slots, values, self._tables, self._colours)
        else:
            kernels.paint_corrected(levels, slots, values, self._tables, self._colours, factors)
