"""Takes a picture from a displayio.Bitmap, as gifio and adafruit_imageload make them."""

import sys

from mbiled import checks, kernels, memory
from mbiled.panel.rows import Rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from mbiled.kernels.portable import Job

    class Bitmap(Protocol):
        width: int
        height: int

        def __getitem__(self, index: int) -> int: ...

    class Palette(Protocol):
        def __len__(self) -> int: ...

        def __getitem__(self, index: int) -> int: ...

        def is_transparent(self, index: int) -> bool: ...


# A ColorConverter does not tell its colour space, so it is asked to convert these. No two spaces agree on them.
_PROBES = (0xF800, 0x07E0, 0x001F, 0x1234)
_SWAPPED_PROBES = (0x00F8, 0xE007, 0x1F00, 0x3412)

_palette_type: object = None  # displayio.Palette, once its layout is confirmed; False if that fails


class BitmapReader:
    """It keeps its jobs from one picture to the next, so that an animation's frames are quick."""

    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._colours = memory.zeros("I", 0)
        self._jobs: dict[object, Job] = {}

    def read(self, bitmap: "Any", palette: "Any", swapped: object) -> None:
        """`palette` is a Palette or a ColorConverter. With neither, values are RGB565, perhaps `swapped`."""
        rows = self._rows
        if hasattr(bitmap, "bitmap") and hasattr(bitmap, "palette"):  # gifio.OnDiskGif
            bitmap, palette, swapped = bitmap.bitmap, bitmap.palette, True
        if not (hasattr(bitmap, "width") and hasattr(bitmap, "height") and hasattr(bitmap, "dirty")):
            raise checks.refusal("the picture", bitmap, "bytes, a bytearray, a memoryview or a Bitmap", TypeError)
        if (bitmap.width, bitmap.height) != (rows.width, rows.height):
            size = f"{rows.width} x {rows.height}"
            raise ValueError(f"the bitmap is {bitmap.width} x {bitmap.height}, but the panel is {size}")
        swapped = checks.flag("swapped", swapped)
        bits = int(
            checks.choice("the bitmap's bits_per_value", getattr(bitmap, "bits_per_value", 16), (1, 2, 4, 8, 16))
        )
        values = _values_of(bitmap, rows.height * self._row_bytes(bits))
        converter = None
        if hasattr(palette, "is_transparent"):
            self._take_colours(palette)
            job = self._indices_job(bits if values else 16)
        elif hasattr(palette, "convert"):
            swapped = _is_plain(palette, _SWAPPED_PROBES)
            if bits < 16 or not (swapped or _is_plain(palette, _PROBES)):
                converter, values, swapped = palette, None, False
            job = self._rgb565_job(swapped)
        elif palette is not None:
            raise checks.refusal("the palette", palette, "a displayio.Palette or ColorConverter", TypeError)
        elif bits < 16:
            raise ValueError("this bitmap holds palette indices: give its palette too, as in blit(bitmap, palette)")
        else:
            job = self._rgb565_job(swapped)
        if values:
            self._copy_rows(values, job)
        else:
            self._copy_each_value(bitmap, converter, job)

    def _copy_rows(self, values: memoryview, job: "Job") -> None:
        view, height = self._rows.view, self._rows.height
        row_bytes = len(values) // height
        most = len(view) // row_bytes
        for first in range(0, height, most):
            count = min(most, height - first)
            view[: count * row_bytes] = values[first * row_bytes : (first + count) * row_bytes]
            job(first, count)

    def _copy_each_value(self, bitmap: "Bitmap", converter: "Any", job: "Job") -> None:
        """The slow way, for other colour spaces and for a Bitmap that is not CircuitPython's own."""
        view, width = self._rows.view, self._rows.width
        for y in range(self._rows.height):
            for x in range(width):
                value = bitmap[y * width + x]
                if converter:
                    value = converter.convert(value)
                view[2 * x], view[2 * x + 1] = value & 255, value >> 8 & 255
            job(y, 1)

    def _take_colours(self, palette: "Palette") -> None:
        count = len(palette)
        if count != len(self._colours):
            self._jobs.clear()
            self._colours = memory.zeros("I", count)
        colours = self._colours
        entries = palette_entries(palette)
        if not entries:
            for index in range(count):
                colours[index] = 0 if palette.is_transparent(index) else palette[index]
            return
        if "palette" not in self._jobs:
            self._jobs["palette"] = kernels.read_palette(colours=colours)  # type: ignore[attr-defined]
        self._jobs["palette"](entries, count)

    def _indices_job(self, bits: int) -> "Job":
        if bits not in self._jobs:
            self._jobs[bits] = self._rows.indices_job(bits, self._row_bytes(bits), self._colours)
        return self._jobs[bits]

    def _rgb565_job(self, swapped: bool) -> "Job":
        name = "swapped" if swapped else "rgb565"
        if name not in self._jobs:
            self._jobs[name] = self._rows.rgb565_job(swapped)
        return self._jobs[name]

    def _row_bytes(self, bits: int) -> int:
        return (self._rows.width * bits + 31) // 32 * 4


def palette_entries(palette: object) -> int:
    """The address of a displayio.Palette's entries, or 0 if `kernels.read_palette` cannot read them.

    shared-module/displayio/Palette.h: type, entries, count. An entry has 16 bytes: 0xRRGGBB first, and in byte 14
    whether it is transparent. A sample confirms that first.
    """
    global _palette_type
    if sys.implementation.name != "circuitpython" or not kernels.NATIVE:
        return 0
    word_at = kernels.loader.word_at
    if _palette_type is None:
        from displayio import Palette

        sample = Palette(2)
        sample[1] = 0x123456
        sample.make_transparent(1)
        entries = word_at(id(sample) + 4)
        is_known = word_at(id(sample) + 8) == 2 and not entries & 3 and kernels.loader.is_in_sram(entries, 32)
        is_known = is_known and [word_at(entries + at) for at in (16, 12, 28)] == [0x123456, 0, 65536]
        _palette_type = is_known and Palette
    return word_at(id(palette) + 4) if type(palette) is _palette_type else 0


def _values_of(bitmap: "Any", size_bytes: int) -> memoryview | None:
    """A Bitmap's own bytes, if it gives them and there are as many as there should be."""
    try:
        values = memoryview(bitmap).cast("B")
    except (TypeError, AttributeError):
        return None
    return values if len(values) == size_bytes else None


def _is_plain(converter: "Any", probes: tuple[int, ...]) -> bool:
    """Whether it turns these into _PROBES, with no dither and no transparent colour."""
    if getattr(converter, "dither", True) or tuple(converter.convert(probe) for probe in probes) != _PROBES:
        return False
    try:
        converter.make_transparent(1 << 24)  # no 16-bit value; this fails if another colour is transparent
    except RuntimeError:
        return False
    converter.make_opaque(1 << 24)
    return True
