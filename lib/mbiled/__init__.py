"""Macroblock LED drivers on the RP2040's PIO, for MicroPython and CircuitPython.

from mbiled import MBI5042, Panel

chain = MBI5042(3, sdi=2, dclk=3, le=4, gclk=5)
panel = Panel(chain, 4, 4)
panel.fill((255, 80, 0))
panel.show()
"""

__version__ = "0.1.0"

CHIP_NAMES = ("MBI5031", "MBI5035", "MBI5042", "MBI5043", "MBI6023")
_MODULES = {"Panel": "panel", "Canvas": "canvas", "load": "settings.build", "release_all": "chips.claims"}

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from mbiled.canvas import Canvas as Canvas
    from mbiled.chips.claims import release_all as release_all
    from mbiled.chips.mbi5031 import MBI5031 as MBI5031
    from mbiled.chips.mbi5035 import MBI5035 as MBI5035
    from mbiled.chips.mbi5042 import MBI5042 as MBI5042
    from mbiled.chips.mbi5043 import MBI5043 as MBI5043
    from mbiled.chips.mbi6023 import MBI6023 as MBI6023
    from mbiled.panel import Panel as Panel
    from mbiled.settings.build import load as load


def __getattr__(name: str) -> "Any":
    """Import a name when it is first used, so that a board spends no RAM on the chips it does not have."""
    module = "chips." + name.lower() if name in CHIP_NAMES else _MODULES.get(name)
    if module is not None:
        return getattr(__import__("mbiled." + module, None, None, (name,)), name)
    try:  # on a board, `from mbiled import a_submodule` comes here too
        return __import__("mbiled." + name, None, None, ("__name__",))
    except ImportError:
        raise AttributeError(f"module 'mbiled' has no attribute {name!r}")
