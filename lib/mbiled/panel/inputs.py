"""The less usual things that a Panel is given, and the errors for wrong ones. A board loads this at the first."""

from mbiled import checks, kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from mbiled.panel.bitmaps import Bitmap, BitmapReader
    from mbiled.panel.painter import Painter


class Inputs:
    def __init__(self, painter: "Painter", width: int, height: int) -> None:
        self._painter, self._width, self._height = painter, width, height
        self._pixels = painter.view
        self._depth = len(painter.pixels) - len(painter.view)  # the black pixel
        self._count = len(painter.view) // self._depth  # not from `width`, which a program may have changed
        self._widen = kernels.widen(pixels=painter.pixels) if self._depth == 4 else None
        self._bitmaps: BitmapReader | None = None

    def blit(self, data: "bytes | bytearray | memoryview | Bitmap", where: object, swapped: bool) -> None:
        if type(data) is bytes or type(data) is bytearray or isinstance(data, memoryview):
            self._blit_bytes(data, where)
        elif isinstance(data, (bytes, bytearray)):  # a subclass may have its own idea of its length
            self._blit_bytes(memoryview(data), where)
        else:
            if not self._bitmaps:
                from mbiled.panel.bitmaps import BitmapReader
                from mbiled.panel.rows import Rows

                self._bitmaps = BitmapReader(Rows(self._painter, self._width, self._height))
            self._bitmaps.read(data, where, swapped)

    def set_slice(self, key: slice, value: object, parse: "Callable[[object], bytearray]") -> None:
        indices, depth = range(self._count)[key], self._depth
        pixels = [parse(colour) for colour in self._colours(value, len(indices))]
        for index, pixel in zip(indices, pixels):
            self._pixels[index * depth : (index + 1) * depth] = pixel

    def wrong_key(self, key: object) -> Exception:
        if isinstance(key, int):
            return checks.refusal("the pixel", key, f"from 0 to {self._count - 1}", IndexError)
        if isinstance(key, tuple) and len(key) == 2 and all(isinstance(part, int) for part in key):
            accepted = f"from (0, 0) to ({self._width - 1}, {self._height - 1})"
            return checks.refusal("the pixel", key, accepted, IndexError)
        return checks.refusal("the pixel", key, "a whole number, a slice, or x, y", TypeError)

    def wrong_colour(self, value: object) -> Exception:
        parts = value if isinstance(value, (tuple, list, bytes, bytearray)) else None
        has_numbers = isinstance(value, int) or (parts is not None and all(isinstance(x, (int, float)) for x in parts))
        accepted = "0xRRGGBB, or (r, g, b) with each from 0 to 255; on RGBW pixels also (r, g, b, w)"
        return checks.refusal("the colour", value, accepted, ValueError if has_numbers else TypeError)

    def _blit_bytes(self, data: "bytes | bytearray | memoryview", first: object) -> None:
        """A stream comes this way many times in a frame, so this has few variables and makes few calls."""
        size = len(data)
        if first is None and size == len(self._pixels):
            return kernels.copy_bytes(self._pixels, 0, data, size)
        if not (type(first) is int and not size % 3 and 0 <= first <= self._count - size // 3):
            first = self._checked_first(first, size)
        kernels.copy_bytes(self._pixels, self._depth * (first + size // 3) - size, data, size)
        if self._widen:
            self._widen(first, size // 3)

    def _checked_first(self, first: object, size: int) -> int:
        most = 3 * self._count
        if first is None and size != most:
            raise ValueError(f"the picture has {size} bytes; {self._width} x {self._height} x 3 is {most}")
        if size % 3 or size > most:
            raise ValueError(f"the pixels have {size} bytes; it must be 3 for each, and at most {most}")
        return checks.whole("the first pixel", first or 0, 0, self._count - size // 3)

    def _colours(self, value: object, pixels: int) -> list[object]:
        """NeoPixel's forms: a colour for each pixel, one 0xRRGGBB for all, or all their components in one flat list."""
        if isinstance(value, int):
            return [value] * pixels
        try:
            listed = list(value)  # type: ignore[call-overload]
        except TypeError:
            accepted = "a list with a colour for each pixel, or 0xRRGGBB"
            raise checks.refusal("a slice's value", value, accepted, TypeError)
        if len(listed) == pixels:
            return listed
        for size in (self._depth, 3):
            if len(listed) == size * pixels and all(isinstance(part, (int, float)) for part in listed):
                return [listed[first : first + size] for first in range(0, len(listed), size)]
        raise ValueError(f"the slice has {pixels} pixels, but {len(listed)} colours were given")
