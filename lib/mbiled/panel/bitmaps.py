"""Takes a picture from a displayio.Bitmap, as gifio and adafruit_imageload make them."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class Bitmap(Protocol):
        width: int
        height: int
        bitmap: "Bitmap"  # these two, if it is a GIF
        palette: object

        def __getitem__(self, index: int) -> int: ...

    class Palette(Protocol):
        def __len__(self) -> int: ...

        def __getitem__(self, index: int) -> int: ...

        def is_transparent(self, index: int) -> bool: ...


def copy(pixels: memoryview, width: int, height: int, bitmap: "Bitmap", palette: object, swapped: object) -> None:
    """`palette` is a Palette or a ColorConverter. With none, values are RGB565; `swapped`, their high byte is last."""
    if hasattr(bitmap, "bitmap") and hasattr(bitmap, "palette"):  # gifio.OnDiskGif
        bitmap, palette, swapped = bitmap.bitmap, bitmap.palette, True
    if not (hasattr(bitmap, "width") and hasattr(bitmap, "height") and hasattr(bitmap, "dirty")):
        raise checks.refusal("the picture", bitmap, "bytes, a bytearray, a memoryview or a Bitmap", TypeError)
    if (bitmap.width, bitmap.height) != (width, height):
        raise ValueError(f"the bitmap is {bitmap.width} x {bitmap.height}, but the panel is {width} x {height}")
    colour_of = _colour_function(bitmap, palette, checks.flag("swapped", swapped))
    depth = len(pixels) // (width * height)
    for index in range(width * height):
        colour, at = colour_of(bitmap[index]), depth * index
        pixels[at + depth - 1] = 0
        pixels[at], pixels[at + 1], pixels[at + 2] = colour >> 16, colour >> 8 & 255, colour & 255


def _colour_function(bitmap: "Bitmap", palette: object, swapped: bool) -> "Callable[[int], int]":
    if hasattr(palette, "convert"):
        return lambda value: _from_rgb565(palette.convert(value))
    if hasattr(palette, "is_transparent"):
        listed: Palette = palette  # type: ignore[assignment]
        colours = [0 if listed.is_transparent(index) else listed[index] for index in range(len(listed))]
        return lambda value: colours[value] if value < len(colours) else 0  # displayio too leaves those out
    if palette is not None:
        raise checks.refusal("the palette", palette, "a displayio.Palette or ColorConverter", TypeError)
    if getattr(bitmap, "bits_per_value", 16) != 16:
        raise ValueError("this bitmap holds palette indices: give its palette too, as in blit(bitmap, palette)")
    return (lambda value: _from_rgb565(value >> 8 | (value & 255) << 8)) if swapped else _from_rgb565


def _from_rgb565(value: int) -> int:
    """Each field's top bits fill its missing low ones, so that full scale stays full scale."""
    colour = (value & 0xF800) << 8 | (value & 0x07E0) << 5 | (value & 0x001F) << 3
    return colour | colour >> 5 & 0x070007 | colour >> 6 & 0x000300
