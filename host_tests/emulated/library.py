"""The project's board files, as the `files` of an emulated board."""

import functools
import sysconfig
from pathlib import Path

from mbiled_host.deploy import payload
from mbiled_host.deploy.minify import Minifier
from mbiled_host.deploy.precompile import MPY, precompile
from mbiled_host.deploy.runtime import CIRCUITPYTHON, MICROPYTHON, Runtime
from mbiled_host.paths import LIBRARY
from mbiled_host.settings.panel_file import read_panel_file

from .images import runtime_of

_RUNTIMES = {
    "micropython": Runtime(MICROPYTHON, (1, 25, 0), "Raspberry Pi Pico with RP2040", MPY["RP2040"]),
    "circuitpython": Runtime(CIRCUITPYTHON, (10, 2, 1), "Raspberry Pi Pico with rp2040"),
}


def library_files(image: str, compiled: bool = True) -> dict[str, bytes]:
    """Return the library and the app under lib/: as `mbiled deploy` puts them there, or else as mip does."""
    if compiled:
        return dict(_deployed_library(runtime_of(image)))
    return {name: path.read_bytes() for name, path in payload.library_sources().items()}


@functools.cache
def without_forgetting() -> str:
    """Code to run on a deployed board: importing again and collecting often are slow. test_start_up.py does both."""
    short = Minifier({"start": (LIBRARY / "start" / "__init__.py").read_text()}).short_names("start")
    stubs = f"starting.{short['_forget']}, starting.{short['_gc_threshold']} = lambda others: None, None"
    return f"from mbiled import start as starting\n{stubs}\n"


def panel_files(image: str, panel: str | Path) -> dict[str, bytes]:
    """A panel.json, the files that it names, and its stored plan."""
    settings = payload.settings_of(read_panel_file(panel))
    return payload.with_generated_files(settings, _RUNTIMES[runtime_of(image)]).files


def adafruit_files(*names: str) -> dict[str, bytes]:
    """Some of Adafruit's libraries for CircuitPython, precompiled under lib/ as their bundle has them."""
    installed, files = Path(sysconfig.get_path("purelib")), {}
    for name in names:
        for path in (*installed.glob(f"{name}.py"), *installed.glob(f"{name}/**/*.py")):
            files |= module_file("circuitpython", f"lib/{path.relative_to(installed).as_posix()}", path)
    return files


@functools.cache
def module_file(image: str, name: str, path: Path) -> dict[str, bytes]:
    """Precompiled as `mbiled deploy` does it, or else as it is."""
    compiled = precompile(path.read_bytes(), name, _RUNTIMES[runtime_of(image)]) if name.endswith(".py") else None
    return {name.removesuffix(".py") + ".mpy": compiled} if compiled else {name: path.read_bytes()}


@functools.cache
def _deployed_library(runtime: str) -> dict[str, bytes]:
    return payload.library_for(_RUNTIMES[runtime])[0]
