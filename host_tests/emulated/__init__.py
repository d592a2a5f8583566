"""Real MicroPython and CircuitPython builds on an emulated RP2040 (rp2040py), for the firmware tests."""

from .board import BoardError, EmulatedBoard
from .images import OLDEST_RUNTIMES, RUNTIMES, require_image
from .library import library_files

__all__ = ["OLDEST_RUNTIMES", "RUNTIMES", "BoardError", "EmulatedBoard", "library_files", "require_image"]
