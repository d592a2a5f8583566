"""An RP2040's PIO blocks and pins in simulated time, behind CircuitPython's modules."""

from mbiled_host.simulator.board import Board
from mbiled_host.simulator.rig import Rig

__all__ = ("Board", "Rig")
