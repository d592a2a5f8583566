"""The loops that touch every channel of a frame, each in the fastest form that this runtime has.

portable.py says what each one does. Every other form gives the same bytes.
"""

import sys

SCALE_BITS = 14  # so that a 16-bit level times a scale is still a small integer on a board
FULL_SCALE = 1 << SCALE_BITS

NATIVE = sys.implementation.name == "micropython"
_ARM_ARCHITECTURES = range(4, 9)  # in sys.implementation._mpy

if NATIVE:
    from mbiled.kernels.viper import brightest, copy_runs, paint, paint_corrected, spread_runs, total, widen

    if (getattr(sys.implementation, "_mpy", 0) >> 10 & 15) in _ARM_ARCHITECTURES:
        from mbiled.kernels.thumb import paint, paint_corrected, spread_runs
else:
    from mbiled.kernels.portable import brightest, copy_runs, paint, paint_corrected, spread_runs, total, widen

    try:
        from mbiled.kernels.circuitpython import spread_runs
    except ImportError:  # a build without ulab or bitops
        pass

__all__ = ("brightest", "copy_runs", "paint", "paint_corrected", "spread_runs", "total", "widen")
