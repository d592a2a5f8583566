"""Test patterns and animations, for any size of Panel."""

import time

from mbiled import checks
from mbiled.ports.machine import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from mbiled.panel import Panel

BAR_COLOURS = (0xFF0000, 0x00FF00, 0x0000FF, 0xFFFFFF, 0xFFFF00, 0x00FFFF, 0xFF00FF, 0x404040)
_FRAME_MS = 33


def off(panel: "Panel") -> None:
    panel.fill(0)
    panel.show()


def bars(panel: "Panel") -> None:
    """Upright bars from the left: red, green, blue, white, yellow, cyan, magenta, grey; as many as fit."""
    count = min(panel.width, len(BAR_COLOURS))
    _show_columns(panel, lambda x: BAR_COLOURS[x * count // panel.width])


def ramp(panel: "Panel") -> None:
    """Grey, from black in the first pixel to white in the last."""
    greys = (255 * index // (len(panel) - 1) if len(panel) > 1 else 255 for index in range(len(panel)))
    _show(panel, bytes(grey for grey in greys for _ in range(3)))


def rainbow(panel: "Panel", seconds: float) -> None:
    _animate(panel, seconds, lambda frame: _show_columns(panel, lambda x: _hue(768 * x // panel.width + 12 * frame)))


def breathe(panel: "Panel", seconds: float) -> None:
    """A slow fade of white, which shows up steps at the dim end."""
    _animate(
        panel, seconds, lambda frame: _show(panel, bytes((abs((4 * frame + 255) % 510 - 255),)) * (3 * len(panel)))
    )


def chase(panel: "Panel", seconds: float) -> None:
    """One white pixel moves along the rows, which shows up a wrong layout."""

    def draw(frame: int) -> None:
        picture = bytearray(3 * len(panel))
        at = 3 * (frame // 3 % len(panel))
        picture[at : at + 3] = b"\xff\xff\xff"
        _show(panel, picture)

    _animate(panel, seconds, draw)


def _animate(panel: "Panel", seconds: float, draw: "Callable[[int], None]") -> None:
    """However it ends, by Ctrl-C too, it ends dark."""
    left_ms = 1000 * checks.number("seconds", seconds, 0, 1_000_000)
    frame = 0
    try:
        while left_ms > 0:
            began_ms = _ticks_ms()
            draw(frame)
            time.sleep(max(0, _FRAME_MS - ((_ticks_ms() - began_ms) & TICKS_MASK)) / 1000)
            left_ms -= (_ticks_ms() - began_ms) & TICKS_MASK
            frame += 1
    finally:
        off(panel)


def _ticks_ms() -> int:
    return time.ticks_ms() if hasattr(time, "ticks_ms") else time.monotonic_ns() // 1_000_000


def _show_columns(panel: "Panel", colour_of: "Callable[[int], int]") -> None:
    _show(panel, b"".join(colour_of(x).to_bytes(3, "big") for x in range(panel.width)) * panel.height)


def _show(panel: "Panel", picture: "bytes | bytearray") -> None:
    panel.blit(picture)
    if not panel.auto_write:
        panel.show()


def _hue(angle: int) -> int:
    """768 steps go from red through green and blue back to red."""
    third, rising = divmod(angle % 768, 256)
    pair = (255 - rising) << 16 | rising << 8
    return (pair >> 8 * third | pair << 24 - 8 * third) & 0xFFFFFF
