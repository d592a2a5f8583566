"""digitalio.DigitalInOut, as an output only."""

from mbiled_host.simulator.board import Board
from mbiled_host.simulator.pins import Pin


class DigitalInOut:
    def __init__(self, pin: Pin) -> None:
        self._board, self._number = Board.current(), pin.number
        if self._board.pin_users[pin.number]:
            raise ValueError(f"GP{pin.number} in use")
        self._board.pin_users[pin.number] += 1
        self._claimed = True

    def switch_to_output(self, value: bool = False) -> None:
        self.value = value

    @property
    def value(self) -> bool:
        return bool(self._board.levels >> self._number & 1)

    @value.setter
    def value(self, value: bool) -> None:
        self._board.drive(1 << self._number, bool(value) << self._number, self._board.now)

    def deinit(self) -> None:
        if self._claimed:
            self._claimed = False
            self._board.pin_users[self._number] -= 1
            self._board.let_float(1 << self._number)
