"""Whole dividers for the clocks. A fractional one would shorten some pulses by a system clock."""

from mbiled import checks
from mbiled.ports import port

DEFAULT_HZ = 8_000_000
SLOWEST_HZ = 10_000


def divider(
    name: str, wanted_hz: float, limit_hz: int, whose: str, cycles: int = 2, slowest_hz: int = SLOWEST_HZ
) -> int:
    """The smallest divider at which `cycles` PIO cycles repeat no faster than `wanted_hz`."""
    quoted_hz = max(limit_hz, (limit_hz + 50_000) // 100_000 * 100_000)  # the limit as the message rounds it
    checks.number(name, wanted_hz, slowest_hz, quoted_hz, f" ({limit_hz / 1e6:.1f} MHz is the limit for {whose})")
    return port.system_hz() // (cycles * (min(int(wanted_hz), limit_hz) + 1)) + 1


def cycles_in(time_ns: int) -> int:
    """System clocks, rounded up."""
    return -(-time_ns * (port.system_hz() // 1000) // 1_000_000)


def data_limit_hz(chips: int, rated_hz: int, handover_ns: int) -> int:
    """In a chain, a period must also cover one chip's SDO delay and the next one's setup time."""
    return rated_hz if chips == 1 else min(rated_hz, 1_000_000_000 // handover_ns)
