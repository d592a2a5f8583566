"""MicroPython's `machine`, for a Pico to which nothing but the LED chips is wired."""

import time

from mbiled_host.board_modules import absent
from mbiled_host.simulator import runtime
from mbiled_host.simulator.board import Board
from mbiled_host.simulator.pins import GPIO_COUNT, PICO_NAMES

_NOT_SIMULATED = """
    ADC I2C I2CTarget I2S PWM RTC SPI Signal SoftI2C SoftSPI Timer UART USBDevice WDT bitstream bootloader deepsleep
    disable_irq enable_irq lightsleep mem8 mem16 mem32 reset reset_cause soft_reset time_pulse_us unique_id
"""


class Pin:
    """A chain takes it as its GPIO. Otherwise an output keeps its level, and an input reads its pull resistor."""

    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP, PULL_DOWN = 1, 2
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(
        self, id: int | str, mode: int | None = None, pull: int | None = None, *, value: object = None
    ) -> None:
        number = PICO_NAMES.get(id.replace("GPIO", "GP")) if isinstance(id, str) else id
        if number is None or number not in range(GPIO_COUNT):
            raise ValueError(f'the pin is {id!r}; it must be from 0 to {GPIO_COUNT - 1}, "GP2" or the like, or "LED"')
        self._number = number
        self.init(mode, pull, value=value)

    def __repr__(self) -> str:
        return f"Pin(GPIO{self._number})"

    def __eq__(self, other: object) -> bool:
        return other == self._number  # which is how the library finds a pin's GPIO

    def __hash__(self) -> int:
        return self._number

    def init(self, mode: int | None = None, pull: int | None = None, *, value: object = None) -> None:
        if mode is not None or pull is not None:
            _mark(_outputs, self._number, mode in (self.OUT, self.OPEN_DRAIN))
            _mark(_pulled_up, self._number, pull == self.PULL_UP)
        if value is not None:
            self.value(value)

    def value(self, level: object = None) -> int | None:
        if level is None:
            return int(self._number in (_high if self._number in _outputs else _pulled_up))
        _mark(_high, self._number, bool(level))
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(self._number not in _high)

    def irq(self, handler: object = None, trigger: int = 0, hard: bool = False) -> None:
        """No input ever changes, so the handler is never due."""


# By GPIO, because every Pin(n) is the same pin.
_outputs: set[int] = set()
_high: set[int] = set()
_pulled_up: set[int] = set()


def _mark(gpios: set[int], number: int, is_member: bool) -> None:
    (gpios.add if is_member else gpios.discard)(number)


def freq(hz: int | None = None, peripheral_hz: int | None = None) -> int | None:
    if hz is None:
        return Board.current().system_hz
    runtime.set_system_hz(hz)
    return None


def idle() -> None:
    time.sleep(0.001)  # until the next tick


def __getattr__(name: str) -> absent.Member:
    if name in _NOT_SIMULATED.split():
        return absent.Member(f"machine.{name}")
    raise AttributeError(f"module 'machine' has no attribute {name!r}")
