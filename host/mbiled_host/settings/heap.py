"""Whether a panel fits in an RP2040's RAM, under each runtime."""

from collections.abc import Iterator

from mbiled.start.settings import Settings

# What a Pico has for buffers and tables, when it starts from a stored plan. A panel within ROOM_BYTES runs under the
# deployed firmware with a power limit, and streams. One within MOST_BYTES may start if it does neither.
# test_big_panels.py checks both.
ROOM_BYTES = {"MicroPython": 122_000, "CircuitPython": 67_000}
MOST_BYTES = {"MicroPython": 155_000, "CircuitPython": 76_000}
# How much smaller a Pico W's heap is, even with its radio off. From where .bss ends in the firmware images:
# MicroPython 1.23 and CircuitPython 9.2.1 for the Pico W, against 1.25 and 10.2.1 for the Pico.
_RADIO_BYTES = {"MicroPython": 56_000, "CircuitPython": 25_000}


def needed_bytes(settings: Settings) -> int:
    return settings.chain.memory.ram_bytes + settings.panel.ram_bytes - settings.panel_planner.saved_bytes()


def has_room(settings: Settings) -> bool:
    """On a Pico, under the runtime that has most."""
    return needed_bytes(settings) <= max(ROOM_BYTES.values())


def is_too_large(settings: Settings, runtime: str, has_radio: bool) -> bool:
    return needed_bytes(settings) > MOST_BYTES[runtime] - (_RADIO_BYTES[runtime] if has_radio else 0)


def _verdict(needed: int, runtime: str, less_bytes: int = 0) -> tuple[str, str]:
    """Whether it fits, and the room that there is."""
    room, most = ROOM_BYTES[runtime] - less_bytes, MOST_BYTES[runtime] - less_bytes
    verdict = "fits" if needed <= room else "may just fit" if needed <= most else "does not fit"
    return verdict, f"{room // 1000} to {most // 1000} kB"


def report(settings: Settings) -> Iterator[tuple[str, str]]:
    needed = needed_bytes(settings)
    for runtime in ROOM_BYTES:
        verdict, room = _verdict(needed, runtime)
        text = f"{verdict} on {runtime}: {needed / 1000:.1f} kB of buffers and tables, of {room} on a Pico"
        verdict, room = _verdict(needed, runtime, _RADIO_BYTES[runtime])
        yield "RAM", f"{text}. On a Pico W, with {room}, it {verdict}"
    too_small = [runtime for runtime, most in MOST_BYTES.items() if needed > most]
    if too_small:
        yield "Warning", f"too large for an RP2040 with {' or '.join(too_small)}: {settings.panel.remedy}"
