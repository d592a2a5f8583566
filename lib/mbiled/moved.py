"""Finds the names of earlier releases' modules in the present ones."""

from array import array

from mbiled.panel.painter import light_curve

_MODULES = (
    "moved datasheet chain chain.plan chain.readback chips chips.config panel.colour panel.power "
    "start.assembled start.layout start.wiring start.files start.schema start.settings"
)
_RENAMED = {"Sheet": "Datasheet", "SpwmChain": "PwmChain", "Plan": "Settings", "curve": "light_curve"}


def find(name: str) -> object:
    present = _RENAMED.get(name, name)
    for path in _MODULES.split():
        module = __import__("mbiled." + path, None, None, ("__name__",))
        if hasattr(module, present):
            return getattr(module, present)
    raise AttributeError(f"{name} was one of mbiled's own parts, and is gone")


def tables(top_level: float, gamma: "float | str", balance: tuple[float, ...], corrected: bool) -> "array[int]":
    """256 levels for each colour. `corrected` gives them 8 fraction bits."""
    top, curve = top_level * (256 * 65536 / 65535 if corrected else 1) / 2**30, light_curve(gamma)
    return array("I" if corrected else "H", [int(top * factor * light + 0.5) for factor in balance for light in curve])


def load(path: object = "panel.json") -> object:
    return __import__("mbiled").load(path)
