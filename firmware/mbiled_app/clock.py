"""Milliseconds, on any runtime, with no allocation on a board."""

import sys
import time

_TICKS_MASK = (1 << 29) - 1  # both runtimes' counters agree below this bit
_IS_MICROPYTHON = sys.implementation.name == "micropython"

if _IS_MICROPYTHON:
    ticks_ms = time.ticks_ms  # type: ignore[attr-defined]
elif sys.implementation.name == "circuitpython":
    from supervisor import ticks_ms  # type: ignore[no-redef]
else:

    def ticks_ms() -> int:
        return time.monotonic_ns() // 1_000_000


def between_ms(earlier_ms: int, later_ms: int) -> int:
    return (later_ms - earlier_ms) & _TICKS_MASK


def sleep_ms(duration_ms: int) -> None:
    if _IS_MICROPYTHON:  # where a float is an allocation
        time.sleep_ms(max(0, duration_ms))  # type: ignore[attr-defined]
    else:
        time.sleep(max(0, duration_ms) / 1000)
