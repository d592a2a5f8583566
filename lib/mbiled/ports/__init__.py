"""The one port that this runtime can use. On a PC, the simulator stands in for CircuitPython's modules.

A port has:
    system_hz()            the clock that the state machines divide
    gpio_number(pin)       the number of a usable pin, or None
    delay_us(us)
    at_shutdown(callback)  calls it before a soft reset or reload; None cancels
    start(*setups)         a running `Machine` (see machine.py) for each `Setup`, all on one PIO block
"""

import sys

if sys.implementation.name == "micropython":
    from mbiled.ports import micropython as port
else:
    from mbiled.ports import circuitpython as port  # type: ignore[no-redef]

__all__ = ("port",)
