"""Argument checks. Each returns the value, or raises an error with its name, what it is and what it may be."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def refusal(name: str, value: object, accepted: str, kind: type[Exception] = ValueError) -> Exception:
    shown = repr(value)
    if len(shown) > 60:
        shown = shown[:57] + "..."
    return kind(f"{name} is {shown}; it must be {accepted}")


def whole(name: str, value: "Any", low: int, high: int) -> int:
    is_int = isinstance(value, int) and not isinstance(value, bool)
    if is_int and low <= value <= high:
        return value
    raise refusal(name, value, f"a whole number from {low} to {high}", ValueError if is_int else TypeError)


def number(name: str, value: "Any", low: float, high: float, remark: str = "") -> float:
    is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
    if is_number and low <= value <= high:
        return value
    raise refusal(name, value, f"a number from {low} to {high}{remark}", ValueError if is_number else TypeError)


def choice(name: str, value: "Any", choices: tuple) -> "Any":
    if value in choices:
        return choices[choices.index(value)]
    raise refusal(name, value, "one of " + ", ".join(repr(option) for option in choices))


def flag(name: str, value: object) -> bool:
    if value in (False, True):
        return bool(value)
    raise refusal(name, value, "true or false")


def sequence(name: str, value: "Any", fewest: int, most: int) -> "Any":
    is_sequence = isinstance(value, (list, tuple, range, array))
    if is_sequence and fewest <= len(value) <= most:
        return value
    size = str(most) if fewest == most else f"{fewest} to {most}"
    raise refusal(name, value, f"a list of {size} entries", ValueError if is_sequence else TypeError)
