"""Checks a Panel's arguments against a chain's plan, and folds layout, wiring and wire order into one table."""

from mbiled import checks, memory
from mbiled.chain.levels import slot_finder
from mbiled.chain.plan import PanelPlan
from mbiled.panel import colour
from mbiled.start import layout, wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterator, Sequence
    from typing import Any

    from mbiled.chain import Chain
    from mbiled.chain.plan import Plan

_CURVE_BYTES = 1024
_TABLE_BYTES = 512  # from a value to a level; twice that with a correction


def plan_of(chain: "Chain") -> "Plan":
    """The plan of what a Panel was given as its chain."""
    if not hasattr(chain, "require_running"):
        raise checks.refusal("chain", chain, "a chain such as MBI5042(...)", TypeError)
    return chain.require_running().plan


class PanelPlanner:
    """`order`, `colours_by`, `unused` and `channels` say how the LEDs are wired to the outputs. `arrangement` says
    where they are: see layout.py. Until `tables` is called, this takes no large piece of RAM.
    """

    def __init__(
        self,
        chain: "Plan",
        width: int,
        height: int = 1,
        *,
        order: str = "RGB",
        gamma: "float | str" = 2.2,
        brightness: float = 1.0,
        white_balance: "Sequence[float] | None" = None,
        correction: "Sequence[float | Sequence[float]] | None" = None,
        max_ma: float | None = None,
        auto_write: bool = False,
        colours_by: str = "output",
        unused: "Sequence[int]" = (),
        channels: "Sequence[int | Sequence[int]] | None" = None,
        **arrangement: "Any",
    ) -> None:
        self._chain = chain
        self._places = wiring.colour_places(order)
        self.colours = colours = len(self._places)
        available, self._channel_of = wiring.outputs(chain.shape, colours, colours_by, unused, channels)
        self._each_led = layout.checked(available, width, height, **arrangement)
        self.pixel_count = width * height
        auto_write = checks.flag("auto_write", auto_write)
        gamma = colour.check_gamma(gamma)
        brightness = checks.number("brightness", brightness, 0, 1)
        balance = colour.check_balance(white_balance, colours)
        if max_ma is not None:
            from mbiled.panel.power import check_limit

            check_limit(chain, max_ma)
        self.correction = correction
        if correction is not None:
            for _ in colour.correction_factors(correction, self.pixel_count, colours):
                pass
        # If each lane has one colour, the lanes of one pixel share a row of the sources.
        self._lanes_together = colours if colours_by == "lane" and chain.shape.lanes % colours == 0 else 1
        self._source_type = "H" if self.pixel_count * colours < 65536 else "I"
        self.size_looks_swapped = self._check_turned_size(available, width, height, arrangement)
        self.plan = PanelPlan(
            width=width,
            height=height,
            order=order.upper(),
            gamma=gamma,
            brightness=brightness,
            white_balance=balance,
            max_ma=max_ma,
            auto_write=auto_write,
            strips=self._strips(),
            picture_bytes=(self.pixel_count + 1) * max(3, colours),
            ram_bytes=self._ram_bytes(balance),
            remedy=chain.memory.remedy + ("" if correction is None else ", or leave out the correction"),
        )

    def channels(self) -> "Iterator[int]":
        """For each colour of each pixel in turn, its index in the chain, or -1."""
        for led in self._each_led():
            for place in self._places:
                yield led if led < 0 else self._channel_of(led, place)

    def tables(self) -> "tuple[bytearray, array[int], array[int] | None]":
        """The pixels, the sources and the correction factors, as a Painter takes them."""
        pixels = bytearray(self.plan.picture_bytes)
        return pixels, self._shortened(self._sources()), None if self.correction is None else self._factors()

    def saved_bytes(self) -> int:
        """How much less than the plan's `ram_bytes` the Panel really takes. This builds its largest table."""
        sources = self._sources()
        return (len(sources) - len(self._shortened(sources))) * memory.ITEM_BYTES[self._source_type]

    def _check_turned_size(self, available: int, width: int, height: int, arrangement: dict) -> bool:
        """Return whether the scan rows would fit only with width and height swapped. `mbiled check` then warns.

        Some boards may really be wired so. No HUB75 panel is, so there it is refused.
        """
        shape, together = self._chain.shape, self._lanes_together
        is_turned = arrangement.get("rotation") in (90, 270)
        is_hub75 = shape.lanes == 6 and together == 3 and arrangement.get("interleave") == shape.rows
        if shape.rows == 1 or not (is_turned or is_hub75):
            return False
        is_swapped = layout.fits_only_swapped(
            available * together // (shape.rows * shape.lanes), width, height, arrangement
        )
        if is_swapped and is_turned and is_hub75:
            advice = f"width and height are those of the turned picture: give width {height} and height {width}"
            raise checks.blame("rotation", f"rotation is {arrangement['rotation']}, so {advice}", ("width", "height"))
        return is_swapped

    def _strips(self) -> tuple[tuple[int, int, int, int], ...]:
        together, strips = self._lanes_together, []
        for lane, track in enumerate(self._chain.order.lane_tracks):
            lane_colour = self._places.index(lane % together) if together > 1 else 0
            strips.append((track, lane // together, lane_colour, lane_colour))
        return tuple(strips)

    def _ram_bytes(self, balance: tuple[float, ...]) -> int:
        """At the most: regular sources turn out shorter."""
        values = self.pixel_count * self.colours
        picture_bytes = self.pixel_count * max(3, self.colours) + (values if self.colours == 1 else 0)
        source_bytes = memory.ITEM_BYTES[self._source_type] * self._chain.shape.channels // self._lanes_together
        table_bytes = _TABLE_BYTES * (1 if min(balance) == max(balance) else self.colours)
        correction_bytes = 0 if self.correction is None else table_bytes + 2 * values
        return picture_bytes + source_bytes + _CURVE_BYTES + table_bytes + correction_bytes

    def _sources(self) -> "array[int]":
        """For each place on the wire, the byte of the picture that it shows. One past the last pixel is black."""
        chain, together = self._chain, self._lanes_together
        slot_of = slot_finder(chain, bytes(row for _, row, _, _ in self.plan.strips), chain.shape.lanes // together)
        sources = memory.zeros(self._source_type, chain.shape.channels // together)
        sources[0] = self.pixel_count * self.colours
        memory.repeat(memoryview(sources), 1)
        index, channel_of, places = 0, self._channel_of, self._places[: self.colours // together]
        for led in self._each_led():
            for place in places:
                channel = led if led < 0 else channel_of(led, place)
                if channel >= 0:
                    sources[slot_of(channel)] = index
                index += together
        return sources

    def _shortened(self, sources: "array[int]") -> "array[int]":
        """If each chunk's sources are those of the one before plus a fixed step, the first two chunks say it all."""
        size = len(sources) // self._chain.order.chunks
        if len(sources) <= 2 * size or max(sources) == self.pixel_count * self.colours:
            return sources
        step = sources[size] - sources[0]
        if step % self.colours or any(sources[at] - sources[at - size] != step for at in range(size, len(sources))):
            return sources
        return sources[: 2 * size]

    def _factors(self) -> "array[int]":
        factors = memory.zeros("H", (self.pixel_count + 1) * self.colours)
        for index, factor in enumerate(colour.correction_factors(self.correction, self.pixel_count, self.colours)):
            factors[index] = factor
        return factors
