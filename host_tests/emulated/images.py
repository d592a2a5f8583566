"""Where the UF2 images of the two runtimes are kept."""

from pathlib import Path

import pytest

RUNTIMES = ("micropython", "circuitpython")


def image_path(runtime: str) -> Path:
    if runtime not in RUNTIMES:
        raise ValueError(f"runtime is {runtime!r}; it must be one of {RUNTIMES}")
    return Path.home() / ".cache" / "mbiled" / f"{runtime}.uf2"


def require_image(runtime: str) -> Path:
    """Return the runtime's image, or skip the calling test."""
    path = image_path(runtime)
    if not path.is_file():
        pytest.skip(f"no {runtime} image: run `make firmware-images`")
    return path
