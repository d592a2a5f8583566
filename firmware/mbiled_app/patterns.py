"""Test patterns and animations, for any size of Panel."""

from mbiled import checks
from mbiled_app import clock, pieces

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from mbiled.panel import Panel

BAR_COLOURS = (0xFF0000, 0x00FF00, 0x0000FF, 0xFFFFFF, 0xFFFF00, 0x00FFFF, 0xFF00FF, 0x404040)
_FRAME_MS = 33


def off(panel: "Panel") -> None:
    _show_colour(panel, 0)


def bars(panel: "Panel") -> None:
    """Upright bars from the left: red, green, blue, white, yellow, cyan, magenta, grey; as many as fit."""
    count = min(panel.width, len(BAR_COLOURS))
    _stripes(panel, panel.width, lambda x, frame: BAR_COLOURS[x * count // panel.width])(0)


def ramp(panel: "Panel") -> None:
    """Grey, from black in the first pixel to white in the last."""
    last = len(panel) - 1
    _stripes(panel, len(panel), lambda index, frame: 0x010101 * (255 * index // last if last else 255))(0)


def rainbow(panel: "Panel", seconds: float) -> None:
    _animate(panel, seconds, _stripes(panel, panel.width, lambda x, frame: _hue(768 * x // panel.width + 12 * frame)))


def breathe(panel: "Panel", seconds: float) -> None:
    """A slow fade of white, which shows up steps at the dim end."""
    _animate(panel, seconds, lambda frame: _show_colour(panel, 0x010101 * abs((4 * frame + 255) % 510 - 255)))


def chase(panel: "Panel", seconds: float) -> None:
    """One white pixel moves along the rows, which shows up a wrong layout."""
    white, black = bytearray(b"\xff\xff\xff"), bytearray(3)

    def draw(frame: int) -> None:
        if not frame:
            panel.fill(0)
        pieces.put(panel, black, (frame // 3 - 1) % len(panel))
        pieces.put(panel, white, frame // 3 % len(panel))
        panel.show()

    _animate(panel, seconds, draw)


def _animate(panel: "Panel", seconds: float, draw: "Callable[[int], None]") -> None:
    """However it ends, by Ctrl-C too, it ends dark."""
    left_ms = round(1000 * checks.number("seconds", seconds, 0, 1_000_000))
    frame = 0
    try:
        while left_ms > 0:
            began_ms = clock.ticks_ms()
            draw(frame)
            clock.sleep_ms(_FRAME_MS - clock.between_ms(began_ms, clock.ticks_ms()))
            left_ms -= clock.between_ms(began_ms, clock.ticks_ms())
            frame += 1
    finally:
        off(panel)


def _stripes(panel: "Panel", period: int, colour_of: "Callable[[int, int], int]") -> "Callable[[int], None]":
    """A function that shows a frame of a picture that repeats every `period` pixels."""
    piece, firsts = pieces.cover(period)

    def draw(frame: int) -> None:
        for first in firsts:
            for index in range(len(piece) // 3):
                colour = colour_of(first + index, frame)
                piece[3 * index] = colour >> 16
                piece[3 * index + 1] = colour >> 8 & 255
                piece[3 * index + 2] = colour & 255
            for repeat in range(len(panel) // period):
                pieces.put(panel, piece, repeat * period + first)
        panel.show()

    return draw


def _show_colour(panel: "Panel", colour: int) -> None:
    panel.fill(colour)
    if not panel.auto_write:
        panel.show()


def _hue(angle: int) -> int:
    """768 steps go from red through green and blue back to red."""
    third, rising = angle % 768 >> 8, angle & 255
    return (255 - rising) << 16 - 8 * third | rising << (32 - 8 * third) % 24
