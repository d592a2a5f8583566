"""Pixels and colour on top of any chain."""

from mbiled import checks, colour, layout, memory, painter, wiring
from mbiled.kernels import FULL_SCALE, kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from mbiled.chips.chain import Chain
    from mbiled.power import Meter

_PICTURES = (bytes, bytearray, memoryview)
_COLOURS = "0xRRGGBB, or (r, g, b) with each from 0 to 255; on RGBW pixels also (r, g, b, w)"


class _Slices:
    def __getitem__(self, key: slice) -> slice:
        return key


_EVERYTHING = _Slices()[:]  # a board allocates each `[:]` that it meets


class Panel:
    """A width x height picture of 8-bit pixels. Nothing reaches the LEDs before `show()`, unless `auto_write` is on.

    `order`, `colours_by`, `unused` and `channels` say how the LEDs are wired to the outputs; the other keywords
    (see `layout.leds`) say how they are arranged. Both fold into one table here, so neither costs anything per frame.
    """

    def __init__(
        self,
        chain: "Chain",
        width: int,
        height: int = 1,
        *,
        order: str = "RGB",
        gamma: "float | str" = 2.2,
        brightness: float = 1.0,
        white_balance: "Any" = None,
        correction: "Any" = None,
        max_ma: float | None = None,
        auto_write: bool = False,
        colours_by: str = "output",
        unused: "Any" = (),
        channels: "Any" = None,
        **arrangement: "Any",
    ) -> None:
        if not hasattr(chain, "require_running"):
            raise checks.refusal("chain", chain, "a chain such as MBI5042(...)", TypeError)
        chain.require_running()
        places = wiring.colour_places(order)
        available, channel_of = wiring.outputs(chain, len(places), colours_by, unused, channels)
        leds = layout.leds(available, width, height, **arrangement)
        self.chain = chain
        self.width = width
        self.height = height
        self.order = order.upper()
        self.auto_write = checks.flag("auto_write", auto_write)
        self._count = width * height
        self._colours = len(places)
        self._depth = max(3, self._colours)  # one-colour pixels keep all of what was written too
        self._gamma = colour.check_gamma(gamma)
        self._brightness = checks.number("brightness", brightness, 0, 1)
        self._balance = colour.check_balance(white_balance, self._colours)
        self._check_budget(max_ma)
        table_bytes = (2 * self._count + 512) * self._colours * (1 if correction is None else 2)
        self.ram_bytes = self._count * (self._depth + (self._colours == 1)) + table_bytes
        try:
            factors = None if correction is None else colour.correction_factors(correction, self._count, self._colours)
            self._start(factors, leds, places, channel_of)
        except MemoryError:
            raise memory.shortage(f"a {width} x {height} panel, beside its chain,", self.ram_bytes)
        self.max_ma = max_ma

    def _start(self, factors: "Any", *mapping: "Any") -> None:
        self._pixels = bytearray(self._count * self._depth)
        self._view = memoryview(self._pixels)
        self._frames = self.chain.frames
        self.slots = painter.fold(self.chain, self._count, *mapping)
        self._painter = painter.Painter(self._pixels, self._colours, self.slots, factors)
        self._make_tables()
        if self._frames.painted_by is not None:  # an earlier Panel's outputs may be beyond this one's reach
            self.chain.fill(0)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> "Iterator[tuple]":
        return (self[index] for index in range(self._count))

    def __getitem__(self, key: "Any") -> "Any":
        if isinstance(key, slice):
            return [self[index] for index in range(self._count)[key]]
        at = self._index(key) * self._depth
        return tuple(self._pixels[at : at + self._depth])

    def __setitem__(self, key: "Any", value: "Any") -> None:
        if type(key) is not int or not 0 <= key < self._count:
            if isinstance(key, slice):
                self._set_slice(key, value)
                return
            key = self._index(key)
        # Red, green and blue are written out here because a call costs a board as much as all the rest.
        try:
            if type(value) is int:
                red, green, blue = value >> 16, value >> 8 & 255, value & 255
            else:
                red, green, blue = value
            plain = self._depth == 3 and not (red | green | blue) >> 8
        except (TypeError, ValueError):
            plain = False
        if self._painter.changed is not None:  # before the write, in case Ctrl-C comes between
            self._painter.note_change(key)
        pixels = self._pixels
        if plain:
            at = 3 * key
            pixels[at] = red
            pixels[at + 1] = green
            pixels[at + 2] = blue
        else:
            pixels[key * self._depth : (key + 1) * self._depth] = self._parse(value)
        if self.auto_write:
            self.show()

    def __enter__(self) -> "Panel":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        return f"<Panel {self.width} x {self.height} {self.order}, brightness {self._brightness}, on {self.chain!r}>"

    def fill(self, value: "Any") -> None:
        view = self._view
        filled = self._depth
        self._painter.changed = None
        view[:filled] = self._parse(value)
        while filled < len(view):
            more = min(filled, len(view) - filled)
            view[filled : filled + more] = view[:more]
            filled += more
        if self.auto_write:
            self.show()

    def blit(self, data: "Any") -> None:
        """Take a whole picture: width x height x 3 bytes, row by row. RGBW pixels also take 4 bytes each."""
        self._painter.changed = None
        if not isinstance(data, _PICTURES):
            raise checks.refusal("the picture", data, "bytes, a bytearray or a memoryview", TypeError)
        if len(data) == len(self._pixels):
            self._view[_EVERYTHING] = data
        elif len(data) == 3 * self._count:
            kernels.widen(self._pixels, data)
        else:
            raise ValueError(
                f"the picture has {len(data)} bytes; {self.width} x {self.height} x 3 is {3 * self._count}"
            )
        if self.auto_write:
            self.show()

    def show(self) -> None:
        """Start sending the picture, and return. Drawing may go on at once."""
        frames = self._frames
        if frames.painted_by is not self:
            self.chain.require_running()
            self._painter.changed = None
        self._painter.paint(frames.levels)
        frames.painted_by = self
        frames.show(self._meter)

    write = show

    def wait(self) -> None:
        self.chain.wait()

    def deinit(self) -> None:
        self.chain.deinit()

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, brightness: float) -> None:
        self._brightness = checks.number("brightness", brightness, 0, 1)
        self._colour_changed()

    @property
    def gamma(self) -> "float | str":
        return self._gamma

    @gamma.setter
    def gamma(self, gamma: "float | str") -> None:
        self._gamma = colour.check_gamma(gamma)
        self._colour_changed()

    @property
    def white_balance(self) -> tuple:
        return self._balance

    @white_balance.setter
    def white_balance(self, white_balance: "Any") -> None:
        self._balance = colour.check_balance(white_balance, self._colours)
        self._colour_changed()

    @property
    def max_ma(self) -> float | None:
        return self._max_ma

    @max_ma.setter
    def max_ma(self, max_ma: float | None) -> None:
        self._check_budget(max_ma)
        self._max_ma = max_ma
        self._meter: Meter | None = None if max_ma is None else self._new_meter()

    @property
    def current_ma(self) -> float | None:
        """The LEDs' mean current in the last frame shown, after any dimming; None without `rext_ohms`."""
        self.chain.require_running()
        return None if self.chain.rext_ohms is None else (self._meter or self._new_meter()).current_ma()

    @property
    def limited(self) -> bool:
        """Whether `max_ma` dimmed the last frame shown."""
        return self._frames.scale < FULL_SCALE

    def _new_meter(self) -> "Meter":
        from mbiled.power import Meter

        return Meter(self.chain, self._max_ma)

    def _check_budget(self, max_ma: float | None) -> None:
        if max_ma is not None:
            checks.number("max_ma", max_ma, 0, 1_000_000)
            if self.chain.rext_ohms is None:
                raise ValueError("max_ma needs the chain's rext_ohms, to know the current of an output")

    def _make_tables(self) -> None:
        corrected = self._painter.factors is not None
        tables = colour.tables(self.chain.steps * self._brightness, self._gamma, self._balance, corrected)
        self._painter.use_tables(tables, self._frames.levels, self._gamma in (1, 2) and self._brightness == 1)

    def _colour_changed(self) -> None:
        self.chain.require_running()
        self._make_tables()
        if self.auto_write:
            self.show()

    def _index(self, key: "Any") -> int:
        if isinstance(key, int):
            if -self._count <= key < self._count:
                return key % self._count
            raise checks.refusal("the pixel", key, f"from 0 to {self._count - 1}", IndexError)
        if not (isinstance(key, tuple) and len(key) == 2 and isinstance(key[0], int) and isinstance(key[1], int)):
            raise checks.refusal("the pixel", key, "a whole number, a slice, or x, y", TypeError)
        x, y = key
        if -self.width <= x < self.width and -self.height <= y < self.height:
            return y % self.height * self.width + x % self.width
        raise checks.refusal("the pixel", key, f"from (0, 0) to ({self.width - 1}, {self.height - 1})", IndexError)

    def _parse(self, value: "Any") -> bytes:
        if isinstance(value, int):
            parts = [value >> 16, value >> 8 & 255, value & 255]
        elif isinstance(value, (tuple, list, bytes, bytearray)) and all(isinstance(x, (int, float)) for x in value):
            parts = [int(part) if 0 <= part < 256 else -1 for part in value]  # animation libraries pass fractions
        else:
            raise checks.refusal("the colour", value, _COLOURS, TypeError)
        if not 3 <= len(parts) <= self._depth or min(parts) < 0 or max(parts) > 255:
            raise checks.refusal("the colour", value, _COLOURS)
        return bytes(parts + [0] * (self._depth - len(parts)))

    def _set_slice(self, key: slice, values: "Any") -> None:
        indices = range(self._count)[key]
        if isinstance(values, int):
            raise checks.refusal("a slice's value", values, "a list with a colour for each pixel", TypeError)
        pixels = [self._parse(value) for value in values]
        if len(pixels) != len(indices):
            raise ValueError(f"the slice has {len(indices)} pixels, but {len(pixels)} colours were given")
        self._painter.changed = None
        for index, pixel in zip(indices, pixels):
            self._pixels[index * self._depth : (index + 1) * self._depth] = pixel
        if self.auto_write:
            self.show()
