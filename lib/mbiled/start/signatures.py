"""The real arguments of each chip and of Panel, for `inspect.signature` and `help`. Only a PC imports this.

The constructors take `**keywords`, because a board would keep every argument's name for good. The planners, which
it forgets, name them all. `make generated` writes the same signatures to signatures.pyi, for editors.
"""

from inspect import Parameter, Signature, signature

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from mbiled.datasheet import Datasheet

_FIELD_TYPES = {"gain": "float", "current_ma": "float"}


class Found:
    """A class's `__signature__`, worked out when it is asked for. A subclass with its own `__init__` has none."""

    def __init__(self, constructor: object, find: "Callable[..., list[Parameter]]") -> None:
        self._constructor, self._find = constructor, find

    def __get__(self, instance: object, owner: type) -> Signature | None:
        is_inherited = next(vars(each)["__init__"] for each in owner.__mro__ if "__init__" in vars(each))
        return Signature(self._find(owner)) if instance is None and is_inherited is self._constructor else None


def of_chip(driver: "type[Datasheet]") -> list[Parameter]:
    from mbiled.datasheet import datasheet_of
    from mbiled.start import basics, families

    found = [Parameter("chips", Parameter.POSITIONAL_OR_KEYWORD, annotation=int)]
    if not hasattr(driver, "FAMILY"):
        return found + [Parameter("arguments", Parameter.VAR_KEYWORD)]
    driver = datasheet_of(driver)
    family, keys = families.family_of(driver), families.keys_of(driver)
    known = {name: Parameter(name, Parameter.KEYWORD_ONLY, annotation="Pin") for name in family.CONTROL_PINS}
    known.update({each.name: each for each in _keywords(basics.Basics) + _keywords(family.plan)})
    known["lane_config"] = _optional("lane_config", "Sequence[dict[str, object]]")
    datasheets = [driver]
    if driver.VARIANTS:
        name, variants = driver.VARIANTS
        default = next(value for value, datasheet in variants.items() if datasheet is None)
        known[name] = Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=type(default))
        datasheets += [datasheet for datasheet in variants.values() if datasheet]
    for name in keys.get("config", ()):
        values = [value for datasheet in datasheets for value in datasheet.FIELDS.get(name, ((), ()))[1]]
        known[name] = _optional(name, type(values[0]).__name__ if values else _FIELD_TYPES.get(name, "int"))
    return found + [
        known[name] for section in ("pins", "", "clocks", "scan", "config") for name in keys.get(section, ())
    ]


def of_panel(panel: type) -> list[Parameter]:
    from mbiled.start import layout
    from mbiled.start.panel import PanelPlanner

    chain, width, height = list(signature(PanelPlanner).parameters.values())[:3]
    return [chain.replace(annotation="Chain"), width, height] + _keywords(PanelPlanner) + _keywords(layout.checked)


def _keywords(function: "Callable[..., object]") -> list[Parameter]:
    return [each for each in signature(function).parameters.values() if each.kind is Parameter.KEYWORD_ONLY]


def _optional(name: str, annotation: str) -> Parameter:
    """Leaving it out keeps the chip's default."""
    return Parameter(name, Parameter.KEYWORD_ONLY, default=..., annotation=annotation)
