"""Draws LEDs, in a picture file or a terminal.

`light` is always height × width × RGB of linear light, 0..1. NaN stands for a place without an LED.
"""

import itertools
import math
import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from mbiled_host.errors import UserError

Light = NDArray[np.floating]

_FORMATS = {".png": "PNG", ".gif": "GIF"}

_PICTURE_SIDE_PX = 512
_MIN_PITCH_PX = 8
_MAX_PITCH_PX = 64
_ANIMATION_BUDGET_PX = 100_000_000  # Pillow keeps every frame in memory while it writes
_LED_RADIUS = 0.38  # of the pitch
_GLOW = 0.4
_BOARD_RGB = (10, 11, 14)
_RIM_RGB = (34, 35, 40)

_GIF_TICK_MS = 10
_GIF_SHORTEST_MS = 20  # browsers slow anything shorter to 100 ms
_LONGEST_FRAME_MS = 65_000  # both formats hold the time in 16 bits

_HALF_BLOCK = "▀"
_SHADES = " .:-=+*#%@"


def draw_leds(light: Light, pitch_px: int | None = None, glow: float = _GLOW) -> Image.Image:
    """Round LEDs on a dark board. LED (x, y) has its true colour at pixel ((x + 1) × pitch, (y + 1) × pitch)."""
    colours = _colours(light)
    has_led = ~np.isnan(light[..., 0])
    pitch_px = pitch_px or _pitch_px(light)
    half_px = pitch_px // 2
    cells = colours.repeat(pitch_px, axis=0).repeat(pitch_px, axis=1)
    margin = (pitch_px - half_px, half_px)
    cells = np.pad(cells, (margin, margin, (0, 0)))

    offsets = np.arange(pitch_px) - half_px
    distance_px = np.hypot(offsets[:, None], offsets)

    def discs(radius_px: float) -> Image.Image:
        coverage = np.rint(255 * np.clip(radius_px - distance_px + 0.5, 0, 1)).astype(np.uint8)
        return Image.fromarray(np.pad(np.kron(has_led, coverage), (margin, margin)))

    lit = Image.fromarray(cells)
    halo = np.asarray(lit.filter(ImageFilter.GaussianBlur(pitch_px * 0.4))) * np.float32(glow)
    board = Image.new("RGB", lit.size, _BOARD_RGB)
    radius_px = max(0.5, pitch_px * _LED_RADIUS)
    board.paste(_RIM_RGB, mask=discs(radius_px))
    picture = Image.fromarray((np.asarray(board) + halo).astype(np.uint8))
    picture.paste(lit, mask=discs(max(0.5, radius_px - max(0.6, pitch_px * 0.04))))
    return picture


def check_output(path: str | Path) -> None:
    """Refuses a path that `save_frames` could not write, so that a long run is not wasted."""
    path = Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise UserError(f"cannot write {path}: the name must end in .png or .gif")
    try:
        if path.exists() and not path.is_file():
            raise UserError(f"cannot write {path}: it is {'a folder' if path.is_dir() else 'not an ordinary file'}")
        if not path.parent.is_dir():
            raise UserError(f"cannot write {path}: there is no folder {path.parent}")
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from None


def save_frames(path: str | Path, lights: Sequence[Light], durations_s: Sequence[float]) -> None:
    """Writes a PNG or a GIF, looping if there are several frames. The file appears whole or not at all."""
    if len(lights) == 0 or len(lights) != len(durations_s):
        raise ValueError(f"got {len(lights)} frames and {len(durations_s)} durations; need one of each, or more")
    check_output(path)
    file_format = _FORMATS[Path(path).suffix.lower()]
    pitch_px = _pitch_px(lights[0], len(lights))
    pictures = [draw_leds(light, pitch_px) for light in lights]
    if file_format == "GIF":
        pictures = [picture.quantize(method=Image.Quantize.FASTOCTREE) for picture in pictures]
        durations_ms = _whole_ticks_ms(durations_s, _GIF_TICK_MS, _GIF_SHORTEST_MS)
    else:
        durations_ms = _whole_ticks_ms(durations_s, 1, 1)
    target = Path(path).resolve()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".mbiled-") as folder:
            draft = Path(folder) / "draft"
            if len(pictures) == 1:
                pictures[0].save(draft, file_format)
            else:
                pictures[0].save(
                    draft, file_format, save_all=True, append_images=pictures[1:], duration=durations_ms, loop=0
                )
            draft.replace(target)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror or error}") from None


class Terminal:
    """Draws in truecolour half blocks where the stream can show them, and in plain characters elsewhere."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._can_move_cursor = stream.isatty() and os.environ.get("TERM") != "dumb"
        self._in_colour = self._can_move_cursor and not os.environ.get("NO_COLOR") and _has_half_block(stream)
        self._lines_drawn = 0

    def draw(self, light: Light, in_place: bool = False) -> None:
        """With `in_place`, draws over the last picture; nothing else may have been printed since."""
        if self._can_move_cursor:
            light = self._shrunk_to_window(light)
        lines = _colour_lines(_colours(light)) if self._in_colour else _plain_lines(_colours(light))
        self.draw_lines(lines, in_place)

    def draw_lines(self, lines: Sequence[str], in_place: bool = False) -> None:
        text = "".join(line + "\n" for line in lines)
        is_in_window = 0 < self._lines_drawn < max(2, shutil.get_terminal_size().lines)
        if in_place and self._can_move_cursor and is_in_window:
            # Erasing after each line, not before the picture, avoids flicker.
            text = f"\x1b[{self._lines_drawn}F" + text.replace("\n", "\x1b[K\n") + "\x1b[J"
        elif self._lines_drawn and not self._can_move_cursor:
            text = "\n" + text
        self._stream.write(text)
        self._stream.flush()
        self._lines_drawn = len(lines)

    def _shrunk_to_window(self, light: Light) -> Light:
        """A picture that wraps or scrolls is unreadable, and cannot be drawn over."""
        columns, lines = shutil.get_terminal_size()
        height, width, _ = light.shape
        columns_needed, lines_needed = (width, height / 2) if self._in_colour else (2 * width, height)
        step = math.ceil(max(columns_needed / max(2, columns - 1), lines_needed / max(1, lines - 1)))
        if step == 1:
            return light
        padded = np.pad(light, ((0, -height % step), (0, -width % step), (0, 0)), mode="edge")
        return padded.reshape(padded.shape[0] // step, step, -1, step, 3).mean(axis=(1, 3))


def _colours(light: Light) -> NDArray[np.uint8]:
    if light.ndim != 3 or light.shape[2] != 3 or light.size == 0:
        raise ValueError(f"light has the shape {light.shape}; it must be height × width × 3")
    return srgb(light)


def srgb(light: NDArray[np.floating]) -> NDArray[np.uint8]:
    linear = np.clip(np.nan_to_num(light), 0, 1)
    return np.rint(255 * np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)).astype(
        np.uint8
    )


def _pitch_px(light: Light, frame_count: int = 1) -> int:
    height, width = light.shape[:2]
    pitch_px = min(_MAX_PITCH_PX, max(_MIN_PITCH_PX, _PICTURE_SIDE_PX // max(width, height)))
    return max(2, min(pitch_px, math.isqrt(_ANIMATION_BUDGET_PX // (frame_count * (width + 1) * (height + 1)))))


def _whole_ticks_ms(durations_s: Sequence[float], tick_ms: int, shortest_ms: int) -> list[int]:
    """Rounds the frames' end times, not their lengths, so that the errors do not add up."""
    ends_ms = [round(end_s * 1000 / tick_ms) * tick_ms for end_s in itertools.accumulate(durations_s, initial=0.0)]
    return [min(_LONGEST_FRAME_MS, max(shortest_ms, end - start)) for start, end in itertools.pairwise(ends_ms)]


def _has_half_block(stream: TextIO) -> bool:
    try:
        _HALF_BLOCK.encode(stream.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _colour_lines(colours: NDArray[np.uint8]) -> list[str]:
    """Two rows of LEDs to a line: the upper is the block's colour, the lower its background."""
    lines = []
    for top in range(0, len(colours), 2):
        cells = ["\x1b[38;2;{};{};{}m".format(*rgb) for rgb in colours[top].tolist()]
        if top + 1 < len(colours):
            backgrounds = ["\x1b[48;2;{};{};{}m".format(*rgb) for rgb in colours[top + 1].tolist()]
            cells = [upper + lower for upper, lower in zip(cells, backgrounds, strict=True)]
        lines.append("".join(cell + _HALF_BLOCK for cell in cells) + "\x1b[0m")
    return lines


def _plain_lines(colours: NDArray[np.uint8]) -> list[str]:
    """Two characters to an LED keep it square. Rounding up keeps a dim LED apart from an unlit one."""
    shades = np.ceil(colours.max(axis=2) / 255 * (len(_SHADES) - 1)).astype(int)
    return ["".join(2 * _SHADES[shade] for shade in row) for row in shades]
