"""Argument checks. Each returns the value, or raises an error that names the argument and says what it accepts.

`causes` names the other arguments that a limit depends on. If one of those was refused already, panel.json's report
leaves this error out, since it may only be a consequence.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import TypeVar

    Choice = TypeVar("Choice")
    Names = tuple[str, ...]


class ArgumentValueError(ValueError):
    argument: str
    causes: "Names"


class ArgumentTypeError(TypeError):
    argument: str
    causes: "Names"


def blame(argument: str, message: str, causes: "Names" = (), kind: type[Exception] = ValueError) -> Exception:
    """An error that carries the name of its argument, for panel.json's checks."""
    error = ArgumentTypeError(message) if kind is TypeError else ArgumentValueError(message)
    error.argument = argument.split("[")[0]
    error.causes = causes
    return error


def refusal(
    name: str, value: object, accepted: str, kind: type[Exception] = ValueError, causes: "Names" = ()
) -> Exception:
    shown = repr(value)
    if len(shown) > 60:
        shown = shown[:57] + "..."
    message = f"{name} is {shown}; it must be {accepted}"
    if kind is IndexError:
        return kind(message)
    return blame(name, message, () if kind is TypeError else causes, kind)


def whole(name: str, value: object, low: int, high: int, causes: "Names" = ()) -> int:
    kind: type[Exception] = TypeError
    if isinstance(value, int) and not isinstance(value, bool):
        if low <= value <= high:
            return value
        kind = ValueError
    raise refusal(name, value, f"a whole number from {low} to {high}", kind, causes)


def number(name: str, value: object, low: float, high: float, remark: str = "", causes: "Names" = ()) -> float:
    kind: type[Exception] = TypeError
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        if low <= value <= high:
            return value
        kind = ValueError
    raise refusal(name, value, f"a number from {low} to {high}{remark}", kind, causes)


def choice(name: str, value: object, choices: "Sequence[Choice]") -> "Choice":
    for option in choices:
        if option == value:
            return option
    raise refusal(name, value, "one of " + ", ".join(repr(option) for option in choices))


def flag(name: str, value: object) -> bool:
    if value in (False, True):
        return bool(value)
    raise refusal(name, value, "true or false")


def sequence(name: str, value: object, fewest: int, most: int, causes: "Names" = ()) -> "Sequence[object]":
    kind: type[Exception] = TypeError
    if isinstance(value, (list, tuple, range, array)):
        if fewest <= len(value) <= most:
            return value
        kind = ValueError
    size = str(most) if fewest == most else f"{fewest} to {most}"
    raise refusal(name, value, f"a list of {size} entries", kind, causes)


def not_assignable(owner: object, name: str) -> AttributeError:
    """For a fixed setting of a chain or a Panel."""
    if not hasattr(owner, "require_running"):
        advice = f"a Panel's size, wiring and layout are fixed; make a new one, or change {name} in panel.json"
    elif name in ("brightness", "gamma", "max_ma"):
        advice = f"it belongs to a Panel; use panel.{name}"
    elif name in owner.plan.chip.config_fields.split():  # type: ignore[attr-defined]
        advice = f"use configure({name}=...)"
    else:
        advice = f"it is fixed when the chain is made; make a new {type(owner).__name__}"
    return AttributeError(f"{name} cannot be assigned: {advice}")
