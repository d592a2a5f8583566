"""`mbiled.load`. A program keeps this module, so it holds on to none of the code that checks a file."""

from mbiled import memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel
    from mbiled.settings.recipe import Recipe


def load(path: object = "panel.json") -> "Panel":
    """Return the Panel that a panel.json describes, running and dark."""
    with memory.Planning():
        return read(str(path)).start()


def read(path: str) -> "Recipe":
    from mbiled.settings.build import Plan

    return Plan(path).recipe(as_planned=True)
