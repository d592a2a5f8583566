"""The rest of CircuitPython that the library imports, for CPython."""

import sys
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from mbiled_host.simulator.board import Board
from mbiled_host.simulator.pins import PINS, Pin

_TICKS_PERIOD = 1 << 29
_FIRST_TICK = _TICKS_PERIOD - 5  # CircuitPython's counter also starts just before it wraps


def install() -> None:
    """These replace Blinka's `board` and `microcontroller`, whose pins the simulator could not drive."""
    gpios = SimpleNamespace(**{f"GPIO{pin.number}": pin for pin in PINS})
    _module("microcontroller", Pin=Pin, pin=gpios, cpu=_Processor(), delay_us=lambda us: Board.current().run(us / 1e6))
    _module("board", **{f"GP{pin.number}": pin for pin in PINS})
    _module("supervisor", ticks_ms=lambda: (_FIRST_TICK + Board.current().time_ps // 10**9) % _TICKS_PERIOD)
    _module("bitops", bit_transpose=bit_transpose)
    _module("ulab", numpy=np)


def bit_transpose(source: Any, target: Any, width: int = 8) -> Any:
    """`width` lanes lie end to end in `source`. Each of their bytes becomes 8, MSB first, with lane k in bit k."""
    data = np.frombuffer(source, np.uint8)
    if not 2 <= width <= 8 or len(data) % width:
        raise ValueError("width must be 2-8, and divide the length of the input")
    bits = np.unpackbits(data.reshape(width, -1), axis=1)
    clocks = np.frombuffer(target, np.uint8)
    if len(clocks) < bits.shape[1]:
        raise ValueError(f"Output buffer must be at least {bits.shape[1]} bytes")
    clocks[: bits.shape[1]] = np.packbits(bits, axis=0, bitorder="little")[0]
    return target


class _Processor:
    @property
    def frequency(self) -> int:
        return Board.current().system_hz


def _module(name: str, **attributes: Any) -> None:
    module = sys.modules[name] = ModuleType(name)
    vars(module).update(attributes)
