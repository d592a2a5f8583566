"""Which outputs each LED is soldered to."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from mbiled.chips.chain import Chain

NO_CHANNEL = -1


def colour_places(order: object) -> list[int]:
    """For R, G, B and W in turn, its place in `order`."""
    if isinstance(order, str):
        for colours in ("W", "RGB", "RGBW"):
            if sorted(order.upper()) == sorted(colours):
                return [order.upper().index(colour) for colour in colours]
    kind = ValueError if isinstance(order, str) else TypeError
    raise checks.refusal("order", order, 'R, G and B in any order, with or without W, or "W" for one colour', kind)


def outputs(
    chain: "Chain", colours: int, colours_by: str, unused: "Any", channels: "Any"
) -> "tuple[int, Callable[[int, int], int]]":
    """Return the number of LEDs, and a function from an LED and a place in `order` to the chain's index."""
    per_chip = chain.outputs
    for output in checks.sequence("unused", unused, 0, per_chip - 1):
        checks.whole("each entry of unused", output, 0, per_chip - 1)
    used = [output for output in range(per_chip) if output not in list(unused)]
    count = len(used)
    runs = {"output": 1, "chip": count, "lane": count * chain.chips}  # how many channels in a row have one colour
    run = runs[checks.choice("colours_by", colours_by, ("output", "chip", "lane"))]
    if channels is not None:
        if unused or colours_by != "output":
            raise ValueError("channels names every output, so it cannot be given with unused or colours_by")
        listed = _checked(channels, colours, len(chain))
        return len(listed), lambda led, place: listed[led][place]

    leds = len(chain) // per_chip * count // (run * colours) * run
    if not leds and colours_by != "output":
        raise ValueError(f"colours_by is {colours_by!r}, which needs a {colours_by} for each of {colours} colours")

    def channel(led: int, place: int) -> int:
        number = (led // run * colours + place) * run + led % run
        return number // count * per_chip + used[number % count]

    return leds, channel


def _checked(channels: "Any", colours: int, count: int) -> list:
    listed: list = []
    taken = bytearray(count)
    for entry in checks.sequence("channels", channels, 1, 65535):
        name = f"channels[{len(listed)}]"
        listed.append((entry,) if colours == 1 and isinstance(entry, int) else entry)
        for channel in checks.sequence(name, listed[-1], colours, colours):
            if checks.whole("each entry of " + name, channel, NO_CHANNEL, count - 1) != NO_CHANNEL:
                if taken[channel]:
                    first = [channel in list(other) for other in listed].index(True)
                    raise ValueError(f"{name} has channel {channel}, and so has channels[{first}]")
                taken[channel] = 1
    return listed
