"""Lays an animation's partial frames over each other, as browsers do. Pillow's own way leaves wrong pixels behind."""

import enum
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from PIL import Image


class Disposal(enum.Enum):
    """What becomes of a layer's rectangle once its time is up."""

    KEEP = enum.auto()
    CLEAR = enum.auto()
    PREVIOUS = enum.auto()


class Layer(NamedTuple):
    picture: Image.Image
    left: int
    top: int
    duration_ms: float
    disposal: Disposal
    blends: bool  # otherwise its transparent pixels erase what is under them


def flattened(size: tuple[int, int], layers: Iterable[Layer]) -> Iterator[tuple[Image.Image, float]]:
    """Each whole frame, and its milliseconds. What lies outside `size` is cut off."""
    canvas = Image.new("RGBA", size)
    for layer in layers:
        patch = layer.picture.convert("RGBA")
        box = (layer.left, layer.top, layer.left + patch.width, layer.top + patch.height)
        before = canvas.crop(box)
        canvas.paste(Image.alpha_composite(before, patch) if layer.blends else patch, box)
        frame = canvas.copy()
        frame.info = patch.info  # for the EXIF rotation
        yield frame, layer.duration_ms
        if layer.disposal is Disposal.CLEAR:
            canvas.paste((0, 0, 0, 0), box)
        elif layer.disposal is Disposal.PREVIOUS:
            canvas.paste(before, box)
