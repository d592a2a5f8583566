"""The UF2 images of the two runtimes. An image is named by its runtime, with a version unless it is the usual one."""

import functools
from pathlib import Path

import pytest

from mbiled_host.deploy.uf2 import read_uf2
from mbiled_host.errors import UserError

RUNTIMES = ("micropython", "circuitpython")
OLDEST_RUNTIMES = ("micropython-1.23.0", "circuitpython-9.2.1")
# What `make firmware-images` downloads.
BUILDS = {
    "micropython": "MicroPython 1.25.0",
    "circuitpython": "CircuitPython 10.2.1",
    "micropython-1.23.0": "MicroPython 1.23.0",
    "circuitpython-9.2.1": "CircuitPython 9.2.1",
}


def runtime_of(image: str) -> str:
    return image.partition("-")[0]


def image_path(image: str) -> Path:
    if image not in BUILDS:
        raise ValueError(f"the image is {image!r}; it must be one of {tuple(BUILDS)}")
    return Path.home() / ".cache" / "mbiled" / f"{image}.uf2"


def require_image(image: str) -> Path:
    """Return the image's file, or skip the calling test if that is missing or holds another build."""
    path = image_path(image)
    if not path.is_file():
        pytest.skip(f"no {image} image: run `make firmware-images`")
    if (found := _build_in(path)) != BUILDS[image]:
        pytest.skip(f"{path} holds {found}, not {BUILDS[image]}: run `make firmware-images`")
    return path


@functools.cache
def _build_in(path: Path) -> str:
    try:
        return str(read_uf2(path).runtime)
    except UserError:
        return "no usable firmware"
