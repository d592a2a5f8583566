"""The pin objects of `microcontroller.pin` and `board`."""

GPIO_COUNT = 30


class Pin:
    def __init__(self, number: int) -> None:
        self.number = number

    def __repr__(self) -> str:
        return f"board.GP{self.number}"


PINS = tuple(Pin(number) for number in range(GPIO_COUNT))
PICO_NAMES = {f"GP{number}": number for number in range(GPIO_COUNT)} | {"LED": 25, "A0": 26, "A1": 27, "A2": 28}
