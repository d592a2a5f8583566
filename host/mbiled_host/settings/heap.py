"""Whether a panel fits in an RP2040's RAM, under each runtime."""

from collections.abc import Iterator

from mbiled.settings.build import Plan

# What the deployed firmware leaves for buffers and tables, less room for its own garbage.
# test_big_panels.py holds these to the emulated runtimes.
ROOM_BYTES = {"MicroPython": 160_000, "CircuitPython": 75_000}


def needed_bytes(plan: Plan, runtime: str) -> int:
    return plan.chain.ram_bytes + plan.panel.ram_bytes(native=runtime == "MicroPython")


def report(plan: Plan) -> Iterator[tuple[str, str]]:
    too_small = [runtime for runtime, room in ROOM_BYTES.items() if needed_bytes(plan, runtime) > room]
    for runtime, room in ROOM_BYTES.items():
        verdict = "does not fit" if runtime in too_small else "fits"
        needed = f"{needed_bytes(plan, runtime) / 1000:.1f} kB of buffers and tables"
        yield "RAM", f"{verdict} on {runtime}: {needed}, of about {room // 1000} kB on an RP2040"
    if too_small:
        yield "Warning", f"too large for an RP2040 with {' or '.join(too_small)}: {plan.panel.remedy}"
