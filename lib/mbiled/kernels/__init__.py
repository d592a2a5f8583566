"""The loops that touch every channel of a frame, each in the fastest form that this runtime has.

portable.py says what each one does. Every other form gives the same bytes. A board loads a form when it is first used.
"""

import sys

SCALE_BITS = 14  # so that a 16-bit level times a scale is still a small integer on a board
FULL_SCALE = 1 << SCALE_BITS
NATIVE = sys.implementation.name == "micropython"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.kernels.portable import brightest as brightest
    from mbiled.kernels.portable import copier as copier
    from mbiled.kernels.portable import copy_bytes as copy_bytes
    from mbiled.kernels.portable import dimmer as dimmer
    from mbiled.kernels.portable import gatherer as gatherer
    from mbiled.kernels.portable import merger as merger
    from mbiled.kernels.portable import pump as pump
    from mbiled.kernels.portable import rescale as rescale
    from mbiled.kernels.portable import scale_curve as scale_curve
    from mbiled.kernels.portable import spreader as spreader
    from mbiled.kernels.portable import total as total
    from mbiled.kernels.portable import unspreader as unspreader
    from mbiled.kernels.portable import weighted_total as weighted_total
    from mbiled.kernels.portable import widen as widen


def __getattr__(name: str) -> object:
    if name[0] == "_":
        raise AttributeError(name)
    if name.split("_")[0] in ("portable", "circuitpython", "strided", "thumb", "viper"):  # a board asks for these too
        return _form(name)
    if not NATIVE:
        form = "circuitpython" if name in ("spreader", "unspreader", "rescale") else "portable"
    elif name == "pump":
        form = "viper_pump"
    elif name in ("brightest", "merger", "unspreader", "weighted_total", "widen"):
        form = "viper_extras"
    elif 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8:  # the ARM architectures
        form = "thumb_spread" if name == "spreader" else "thumb"
    else:
        form = "viper"
    kernel = globals()[name] = getattr(_form(form), name)
    return kernel


def _form(name: str) -> object:
    return __import__("mbiled.kernels." + name, None, None, ("__name__",))
