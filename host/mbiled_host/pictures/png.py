"""Splits an animated PNG into layers, each decoded by Pillow as a PNG of its own, and finds a transparent shade."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from PIL import Image

from mbiled_host.pictures.layers import Disposal, Layer

_SIGNATURE = b"\x89PNG\r\n\x1a\n"

_GREY, _RGB = 0, 2
_DISPOSALS = {1: Disposal.CLEAR, 2: Disposal.PREVIOUS}
_BLEND_OVER = 1
_FRAME_CONTROL = struct.Struct(">4x4I2H2B")


class _Control(NamedTuple):
    width: int
    height: int
    left: int
    top: int
    delay: int
    delay_ticks_per_s: int
    disposal: int
    blend: int


def still(content: bytes) -> Image.Image:
    image = Image.open(io.BytesIO(content), formats=["PNG"])
    image.load()
    if "transparency" not in image.info and image.mode != "I;16":
        return image
    chunks = dict(_chunks(content))
    depth, colour_type = chunks[b"IHDR"][8:10]
    if colour_type not in (_GREY, _RGB):
        return image

    samples = np.atleast_3d(np.asarray(image.convert("L") if depth == 1 else image)).astype(np.uint16)
    if (depth, colour_type) == (16, _RGB):
        samples = samples << 8 | _low_bytes(content)
    top = (1 << depth) - 1
    rgba = np.full((image.height, image.width, 4), 255, np.uint8)
    rgba[..., :3] = np.rint(samples / np.float32(257)) if depth == 16 else samples
    if b"tRNS" in chunks:
        # Pillow scales samples of under 8 bits up, but not the transparent shade.
        key = (np.frombuffer(chunks[b"tRNS"], ">u2", samples.shape[2]) & top) * max(1, 255 // top)
        rgba[(samples == key).all(axis=2), 3] = 0
    picture = Image.fromarray(rgba)
    picture.info = {name: value for name, value in image.info.items() if name != "transparency"}
    return picture


def layers(content: bytes) -> Iterator[Layer]:
    """A poster for viewers that cannot animate is left out."""
    shared: dict[bytes, bytes] = {}
    frames: list[tuple[_Control, list[bytes]]] = []
    for kind, data in _chunks(content):
        if kind == b"fcTL":
            frames.append((_Control._make(_FRAME_CONTROL.unpack(data)), []))
        elif kind in (b"IDAT", b"fdAT") and frames:
            frames[-1][1].append(data if kind == b"IDAT" else data[4:])
        else:
            shared.setdefault(kind, data)
    if len(frames) < int.from_bytes(shared[b"acTL"][:4]):
        raise EOFError("frames are missing")

    width, height = struct.unpack(">II", shared[b"IHDR"][:8])
    for control, pieces in frames:
        if control.left + control.width > width or control.top + control.height > height:
            raise ValueError("a frame lies outside the picture")
        yield Layer(
            still(_on_its_own(shared, control, b"".join(pieces))),
            control.left,
            control.top,
            1000 * control.delay / (control.delay_ticks_per_s or 100),
            _DISPOSALS.get(control.disposal, Disposal.KEEP),
            control.blend == _BLEND_OVER,
        )


def _chunks(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = len(_SIGNATURE)
    while at + 8 <= len(content):
        size, kind = struct.unpack_from(">I4s", content, at)
        if kind == b"IEND":
            return
        yield kind, content[at + 8 : at + 8 + size]
        at += size + 12


def _on_its_own(shared: dict[bytes, bytes], control: _Control, compressed: bytes) -> bytes:
    chunks = [(b"IHDR", struct.pack(">II", control.width, control.height) + shared[b"IHDR"][8:])]
    chunks += [(kind, shared[kind]) for kind in (b"PLTE", b"tRNS", b"eXIf") if kind in shared]
    chunks += [(b"IDAT", compressed), (b"IEND", b"")]
    return _SIGNATURE + b"".join(
        len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4) for kind, data in chunks
    )


def _low_bytes(content: bytes) -> np.ndarray:
    """Pillow keeps the high byte of a 16-bit colour. Told that the bytes are the other way round, it keeps the low."""
    image = Image.open(io.BytesIO(content), formats=["PNG"])
    image.tile = [tile._replace(args="RGB;16L") for tile in image.tile]
    return np.asarray(image)
