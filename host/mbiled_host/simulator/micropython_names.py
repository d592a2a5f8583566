"""What a MicroPython script commonly uses beside mbiled, so that it runs on the simulator as it is."""

import contextlib
import operator
import sys
import time
from collections.abc import Iterator
from types import ModuleType, SimpleNamespace
from typing import Any, cast
from unittest.mock import patch

from mbiled_host.simulator.board import Board
from mbiled_host.simulator.pins import PINS


@contextlib.contextmanager
def micropython_names() -> Iterator[None]:
    timing: dict[str, Any] = {
        "sleep_ms": lambda ms: time.sleep(ms / 1e3),
        "sleep_us": lambda us: time.sleep(us / 1e6),
        "ticks_ms": lambda: time.monotonic_ns() // 10**6,
        "ticks_us": lambda: time.monotonic_ns() // 10**3,
        "ticks_add": operator.add,
        "ticks_diff": operator.sub,
    }
    modules = {
        "machine": SimpleNamespace(Pin=_MachinePin, freq=lambda: Board.current().system_hz),
        "utime": time,
    }
    added = [name for name in modules if name not in sys.modules]
    sys.modules.update({name: cast(ModuleType, modules[name]) for name in added})
    try:
        with patch.multiple(time, create=True, **timing):
            yield
    finally:
        for name in added:
            del sys.modules[name]


class _MachinePin:
    """`machine.Pin(n, ...)` gives the simulator's pin, which only a chain can use."""

    IN, OUT = 0, 1

    def __new__(cls, number: int, *mode: object, **options: object) -> Any:
        return PINS[number]
