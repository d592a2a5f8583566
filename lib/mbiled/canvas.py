"""Text and shapes on MicroPython: a framebuf.FrameBuffer that shows on a Panel. It also suits nano-gui."""

# Viper has its own type names, and refuses `-> None`.
# ruff: noqa: F821
# mypy: disable-error-code="name-defined, no-untyped-def"

import framebuf
import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel


class _Palette(framebuf.FrameBuffer):
    """Background and foreground, for blitting one-bit glyphs in colour."""

    def __init__(self) -> None:
        super().__init__(bytearray(4), 2, 1, framebuf.RGB565)

    def bg(self, colour: int) -> None:
        self.pixel(0, 0, colour)

    def fg(self, colour: int) -> None:
        self.pixel(1, 0, colour)


class Canvas(framebuf.FrameBuffer):
    """Colours are RGB565, the deepest that framebuf has; make them with `Canvas.rgb`."""

    def __init__(self, panel: "Panel") -> None:
        self.panel = panel
        self.width = panel.width
        self.height = panel.height
        self.palette = _Palette()
        self._rgb565 = bytearray(2 * len(panel))
        self._rgb888 = bytearray(3 * len(panel))
        super().__init__(self._rgb565, panel.width, panel.height, framebuf.RGB565)

    @staticmethod
    def rgb(red: int, green: int, blue: int) -> int:
        return (red & 0xF8) << 8 | (green & 0xFC) << 3 | (blue & 0xF8) >> 3

    def show(self) -> None:
        _expand(self._rgb888, self._rgb565, len(self.panel))
        self.panel.blit(self._rgb888)
        if not self.panel.auto_write:
            self.panel.show()


@micropython.viper
def _expand(rgb888: ptr8, rgb565: ptr16, count: int):
    """Each field's top bits fill its missing low ones, so that full scale stays full scale."""
    for index in range(count):
        pixel = rgb565[index]
        rgb888[3 * index] = pixel >> 8 & 0xF8 | pixel >> 13
        rgb888[3 * index + 1] = pixel >> 3 & 0xFC | pixel >> 9 & 3
        rgb888[3 * index + 2] = pixel << 3 & 0xF8 | pixel >> 2 & 7
