"""Pictures reach a Panel a piece at a time, because a big panel leaves no RAM for another whole one."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel

MOST_PIXELS = 256


def cover(pixels: int) -> "tuple[bytearray, list[int]]":
    """A buffer, and the pixels at which to put it so as to cover a line. The last piece may overlap."""
    length = min(pixels, MOST_PIXELS)
    return bytearray(3 * length), [min(first, pixels - length) for first in range(0, pixels, length)]


def put(panel: "Panel", piece: "bytearray | memoryview", first_pixel: int) -> None:
    """Shows nothing, even with `auto_write`."""
    auto_write = panel.auto_write
    panel.auto_write = False
    try:
        panel.blit(piece, first_pixel)
    finally:
        panel.auto_write = auto_write
