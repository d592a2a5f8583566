"""Which outputs each LED is soldered to: (the LED's number, a colour) -> the chain's index."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from mbiled.chips.chain import Chain

NO_CHANNEL = -1


def colour_places(order: object) -> tuple:
    """For R, G, B and W in turn, its place in `order`."""
    if isinstance(order, str):
        for colours in ("W", "RGB", "RGBW"):
            if sorted(order.upper()) == sorted(colours):
                return tuple(order.upper().index(colour) for colour in colours)
    kind = ValueError if isinstance(order, str) else TypeError
    raise checks.refusal("order", order, 'R, G and B in any order, with or without W, or "W" for one colour', kind)


class Wiring:
    def __init__(self, chain: "Chain", order: str, colours_by: str, unused: "Any", channels: "Any") -> None:
        self._places = colour_places(order)
        self.colours = len(self._places)
        self._outputs = chain.outputs
        for output in checks.sequence("unused", unused, 0, chain.outputs - 1):
            checks.whole("each entry of unused", output, 0, chain.outputs - 1)
        self._used = [output for output in range(chain.outputs) if output not in unused]
        runs = {"output": 1, "chip": len(self._used), "lane": len(self._used) * chain.chips}
        self._run = runs[checks.choice("colours_by", colours_by, ("output", "chip", "lane"))]  # channels of one colour
        self._channels = channels
        if channels is None:
            usable = len(chain) // chain.outputs * len(self._used)
            self.leds = usable // (self._run * self.colours) * self._run
        elif unused or colours_by != "output":
            raise ValueError("channels names every output, so it cannot be given with unused or colours_by")
        else:
            self.leds = len(checks.sequence("channels", channels, 1, len(chain)))
            self._check_channels(len(chain))

    def channel(self, led: int, colour: int) -> int:
        place = self._places[colour]
        if self._channels is not None:
            return self._listed(led)[place]
        group, within = divmod(led, self._run)
        chip, used = divmod((group * self.colours + place) * self._run + within, len(self._used))
        return chip * self._outputs + self._used[used]

    def _listed(self, led: int) -> "Any":
        entry = self._channels[led]
        return (entry,) if self.colours == 1 and isinstance(entry, int) else entry

    def _check_channels(self, count: int) -> None:
        taken = bytearray(count)
        for led in range(self.leds):
            name = f"channels[{led}]"
            for channel in checks.sequence(name, self._listed(led), self.colours, self.colours):
                if checks.whole("each entry of " + name, channel, NO_CHANNEL, count - 1) != NO_CHANNEL:
                    if taken[channel]:
                        first = min(other for other in range(led + 1) if channel in self._listed(other))
                        raise ValueError(f"{name} has channel {channel}, and so has channels[{first}]")
                    taken[channel] = 1
