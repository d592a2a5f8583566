"""Turns a chain's pin arguments into GPIO numbers."""

from mbiled import checks
from mbiled.ports import port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

MAX_LANES = 8


class Pins:
    def __init__(self) -> None:
        self.names: dict[int, str] = {}  # GPIO number -> the argument that gave it

    def one(self, name: str, pin: object) -> int:
        number = None if isinstance(pin, (bool, float)) else port.gpio_number(pin)
        if number is None:
            kind = ValueError if isinstance(pin, int) else TypeError
            raise checks.refusal(name, pin, "a GPIO of this board from 0 to 29, as a number or a pin object", kind)
        if number in self.names:
            raise ValueError(f"{name} is GP{number}, and so is {self.names[number]}; each needs its own pin")
        self.names[number] = name
        return number

    def group(self, name: str, pins: "Any", most: int) -> tuple:
        """One pin, or several that one PIO instruction can reach."""
        if not isinstance(pins, (list, tuple, range)):
            return (self.one(name, pins),)
        numbers = tuple(self.one(name, pin) for pin in checks.sequence(name, pins, 1, most))
        if numbers != tuple(range(numbers[0], numbers[0] + len(numbers))):
            raise checks.refusal(name, numbers, "consecutive GPIOs in rising order, such as (8, 9, 10)")
        return numbers

    def summary(self) -> str:
        """Such as "sdi GP0-GP2, dclk GP3"."""
        parts = []
        for number in sorted(self.names):
            if self.names.get(number - 1) != self.names[number]:
                parts.append(f"{self.names[number]} GP{number}")
            elif self.names.get(number + 1) != self.names[number]:
                parts[-1] += f"-GP{number}"
        return ", ".join(parts)
