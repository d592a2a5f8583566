"""Whether a panel fits in an RP2040's RAM, under each runtime."""

from collections.abc import Iterator

from mbiled.settings.build import Plan

# What the deployed firmware leaves for buffers and tables. Up to the first figure a panel starts on the emulated
# runtimes with a power limit, and streams; test_big_panels.py holds them to that. Up to the second it may start bare.
ROOM_BYTES = {"MicroPython": 120_000, "CircuitPython": 35_000}
MOST_BYTES = {"MicroPython": 155_000, "CircuitPython": 48_000}


def needed_bytes(plan: Plan, runtime: str) -> int:
    return plan.chain.ram_bytes + plan.panel.ram_bytes(native=runtime == "MicroPython")


def report(plan: Plan) -> Iterator[tuple[str, str]]:
    too_small = [runtime for runtime, most in MOST_BYTES.items() if needed_bytes(plan, runtime) > most]
    for runtime, room in ROOM_BYTES.items():
        needed = needed_bytes(plan, runtime)
        verdict = "fits" if needed <= room else "does not fit" if runtime in too_small else "may just fit"
        sizes = f"{needed / 1000:.1f} kB of buffers and tables, of {room // 1000} to {MOST_BYTES[runtime] // 1000} kB"
        yield "RAM", f"{verdict} on {runtime}: {sizes} on an RP2040"
    if too_small:
        yield "Warning", f"too large for an RP2040 with {' or '.join(too_small)}: {plan.panel.remedy}"
