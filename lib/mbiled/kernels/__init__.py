"""The loops that touch every channel of a frame, each in the fastest form that this runtime has.

portable.py says what each one does. Every other form gives the same bytes.
"""

import sys

SCALE_BITS = 14  # so that a 16-bit level times a scale is still a small integer on a board
FULL_SCALE = 1 << SCALE_BITS
NATIVE = sys.implementation.name == "micropython"

if not NATIVE:
    from mbiled.kernels import circuitpython as kernels
elif 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8:  # the ARM architectures
    from mbiled.kernels import thumb as kernels  # type: ignore[no-redef]
else:
    from mbiled.kernels import viper as kernels  # type: ignore[no-redef]

__all__ = ("FULL_SCALE", "NATIVE", "SCALE_BITS", "kernels")
