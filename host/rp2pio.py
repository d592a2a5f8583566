"""CircuitPython's rp2pio for CPython. It drives a simulated board, never real pins."""

from mbiled_host.simulator import runtime
from mbiled_host.simulator.state_machine import StateMachine, pins_are_sequential

__all__ = ("StateMachine", "pins_are_sequential")

runtime.install()
