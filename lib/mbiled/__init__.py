"""Macroblock LED drivers on the RP2040's PIO, for MicroPython and CircuitPython.

from mbiled import MBI5042, Panel

chain = MBI5042(3, sdi=2, dclk=3, le=4, gclk=5)
panel = Panel(chain, 4, 4)
panel.fill((255, 80, 0))
panel.show()
"""

import sys

__version__ = "0.3.0"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from mbiled.canvas import Canvas as Canvas
    from mbiled.chain import release_all as release_all
    from mbiled.display import Display as Display
    from mbiled.signatures import *  # noqa: F403  (the chips and Panel, with all their arguments, for editors)
    from mbiled.start.load import Planned

_HOMES = {"Panel": "panel", "Canvas": "canvas", "Display": "display", "release_all": "chain"}


def load(path: object = "panel.json") -> "Panel":  # noqa: F405
    """Return the Panel that a panel.json describes, running and dark."""
    with _module("start").Starting():
        return read_plan(str(path)).start()  # type: ignore[return-value]  # editors' Panel is a subclass


def read_plan(path: str) -> "Planned":
    """For the firmware: a panel.json's stored plan if that holds, or else a new one."""
    return _module("start.load").stored(path) or _module("start.settings").Settings(path).planned()


def __getattr__(name: str) -> "Any":
    """Import a name when it is first used, so that a board spends no RAM on the chips it does not have."""
    if name in _HOMES:
        return getattr(_module(_HOMES[name]), name)
    if name == "CHIP_NAMES":
        return _module("chips").names()
    if name[0].isupper():
        if name not in _module("chips").names():
            raise _module("start.schema").no_such_chip(name)
        return _module("chips").find(name)
    try:  # on a board, `from mbiled import a_submodule` comes here too
        return _module(name)
    except ImportError as error:
        if "mbiled." + name not in str(error):  # it exists, but something that it needs does not
            raise
        raise AttributeError(f"module 'mbiled' has no attribute {name!r}")


def _module(name: str) -> "Any":
    return __import__("mbiled." + name, None, None, ("__name__",))


class EarlierModule:
    """Stands in for a module that has moved. It also hides the old file, which mip leaves behind."""

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return _module("moved").find(name)


_earlier = EarlierModule()
for _path in (  # noqa: SIM905  (a board would keep each name of a list for good)
    "assembled colour layout power sheet wiring chain.chain chain.claims panel.layout panel.wiring "
    "chips.chain chips.claims chips.plain chips.readback chips.register chips.spwm"
).split():
    sys.modules["mbiled." + _path] = _earlier  # type: ignore[assignment]
del _path
