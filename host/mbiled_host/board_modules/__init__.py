"""What a board's script imports beside mbiled, so that it runs on the simulator as it is."""

from mbiled_host.board_modules.absent import NotSimulatedError
from mbiled_host.board_modules.supply import supplied

__all__ = ("NotSimulatedError", "supplied")
