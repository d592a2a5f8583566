"""The loops that touch every value of a frame: in Thumb machine code where the runtime can call that, else in Python.

portable.py says what each kernel does, and both forms give the same bytes. Calling a kernel with its buffers and sizes,
by name, makes a *job*. Calling the job does the work, and allocates nothing in Thumb.
"""

import sys
from array import array

SCALE_BITS = 14  # so that a 16-bit level times a scale is still a small integer on a board
FULL_SCALE = 1 << SCALE_BITS

why_not_native: str | None = None
try:
    if sys.implementation.name == "circuitpython":
        import mbiled.kernels.thumb_circuitpython as loader
    elif 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8:  # MicroPython's numbers for the ARM processors
        import mbiled.kernels.thumb_micropython as loader  # type: ignore[no-redef]
    else:
        why_not_native = "they need an ARM board"
except ImportError as error:
    why_not_native = str(error)
NATIVE = not why_not_native

TYPE_CHECKING = False
if TYPE_CHECKING or not NATIVE:
    from mbiled.kernels.portable import *  # noqa: F403
else:
    _in_use: dict[str, bytearray] = {}  # only these kernels take RAM
    _call = loader.call
    copy_bytes = loader.copy_bytes

    class _Job:
        """Thumb code checks nothing, so a job holds only integers, and addresses of the library's own buffers.

        Its fields are the kernel's address, the two numbers of a call, and the arguments in the order of their names.
        """

        def __init__(self, code: bytearray, arguments: dict[str, object]) -> None:
            self._kept = tuple(arguments.values())  # the collector does not follow addresses
            self._numbers = numbers = array("i", bytes(12 + 4 * len(arguments)))
            numbers[0] = loader.address(code) + 1  # an odd address means Thumb
            for at, name in enumerate(sorted(arguments), 3):
                value = arguments[name]
                if type(value) in (array, bytearray):
                    numbers[at] = loader.address(value)
                elif value:
                    numbers[at] = value.address if isinstance(value, _Job) else value
            self.address = loader.address(numbers)

        def __call__(self, first: int = 0, second: int = 0) -> None:
            numbers = self._numbers
            numbers[1] = first
            numbers[2] = second
            _call(numbers)

    class _Pump(_Job):
        def __call__(self, fill: _Job, measure: _Job | None) -> None:
            numbers = self._numbers
            numbers[1] = fill.address
            numbers[2] = measure.address if measure else 0
            _call(numbers)

    def __getattr__(name: str) -> object:
        if name not in _in_use:
            from mbiled.kernels.thumb_code import KERNELS

            if "mbiled.start" not in sys.modules:  # otherwise that forgets it, when all is ready
                del sys.modules["mbiled.kernels.thumb_code"], globals()["thumb_code"]
            if name not in KERNELS:
                raise AttributeError(name)
            _in_use[name] = bytearray(KERNELS[name])
        return lambda **arguments: (_Pump if name == "pump" else _Job)(_in_use[name], arguments)
