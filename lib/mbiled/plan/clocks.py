"""Whole dividers for the clocks. A fractional one would shorten some pulses by a system clock."""

from mbiled import checks
from mbiled.ports.start import system_hz

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import Plan

DEFAULT_HZ = 8_000_000
SLOWEST_HZ = 10_000


def divider(
    name: str, wanted_hz: object, limit_hz: int, whose: str, cycles: int = 2, slowest_hz: int = SLOWEST_HZ
) -> int:
    """The smallest divider at which `cycles` PIO cycles repeat no faster than `wanted_hz`."""
    quoted_hz = max(limit_hz, (limit_hz + 50_000) // 100_000 * 100_000)  # the limit as the message rounds it
    remark = f" ({limit_hz / 1e6:.1f} MHz is the limit for {whose})"
    hz = int(checks.number(name, wanted_hz, slowest_hz, quoted_hz, remark))
    return system_hz() // (cycles * (min(hz, limit_hz) + 1)) + 1


def data_divider(plan: "Plan", pin: str, wanted_hz: object) -> int:
    """In a chain, a period must also cover one chip's SDO delay and the next one's setup time."""
    rated_hz, handover_ns = plan.sheet.CLOCK_LIMITS[plan.vdd][:2]
    limit_hz = rated_hz if plan.chips == 1 else min(rated_hz, 1_000_000_000 // handover_ns)
    found = divider(pin + "_hz", wanted_hz, limit_hz, whose_limit(plan))
    plan.clocks_hz[pin] = system_hz() // (2 * found)
    return found


def whose_limit(plan: "Plan") -> str:
    return f"{plan.chips} x {plan.chip} at vdd={plan.vdd}"


def cycles_in(time_ns: int) -> int:
    """System clocks, rounded up."""
    return -(-time_ns * (system_hz() // 1000) // 1_000_000)
