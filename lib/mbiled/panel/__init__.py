"""Pixels and colour on top of any chain. It knows no chip."""

import sys

from mbiled import kernels, memory
from mbiled.panel.painter import Painter

if sys.implementation.name != "circuitpython":
    from mbiled.chain import assign
if sys.implementation.name == "micropython":
    from mbiled.panel import setter_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Any, Self

    from mbiled.chain import Chain
    from mbiled.chain.plan import PanelPlan
    from mbiled.panel.bitmaps import Bitmap, Palette
    from mbiled.panel.inputs import Inputs

    Colour = int | Sequence[float]
    Key = int | tuple[int, int] | slice
    Tables = tuple[bytearray, array[int], array[int] | None]  # a Painter's pixels, sources and factors
    MakeTables = Callable[[], Tables]


class Panel:
    """A width x height picture of 8-bit pixels. Nothing reaches the LEDs before `show()`, unless `auto_write` is on.

    Its keywords are in start/panel.py and start/layout.py. Wiring and layout fold into one table, so neither costs
    anything per frame.
    """

    width: int
    height: int
    order: str
    n: int
    bpp: int
    byteorder: str

    if sys.implementation.name != "circuitpython":
        fixed_names = ""
        __setattr__ = assign

    def __init__(self, chain: "Chain", width: int, height: int = 1, **keywords: "Any") -> None:
        from mbiled.start import Starting

        with Starting():
            from mbiled.start.panel import PanelPlanner, plan_of

            planner = PanelPlanner(plan_of(chain), width, height, **keywords)
            self._start(chain, planner.plan, planner.tables)

    @classmethod
    def from_plan(cls, chain: "Chain", plan: "PanelPlan", make_tables: "MakeTables") -> "Self":
        from mbiled.start import Starting

        panel = object.__new__(cls)
        with Starting():
            panel._start(chain, plan, make_tables)
        return panel

    def __len__(self) -> int:
        return self.n

    def __iter__(self) -> "Iterator[object]":
        return map(self.__getitem__, range(self.n))

    def __getitem__(self, key: "Key") -> "tuple[int, ...] | list[object]":
        if isinstance(key, slice):
            return list(map(self.__getitem__, range(self.n)[key]))
        at = self._index(key) * self.bpp
        return tuple(self.pixels[at : at + self.bpp])

    if sys.implementation.name == "micropython":
        __setitem__ = setter_native.set_item
    else:

        def __setitem__(self, key: "Any", value: "Any") -> None:  # type: ignore[misc]
            """The common cases are written out, because a call costs a board as much as all the rest."""
            try:
                if type(key) is int:
                    index = key
                else:
                    x, y = key
                    index = y * self.width + x if 0 <= x < self.width else -1
                if type(value) is int:
                    red, green, blue = value >> 16, value >> 8 & 255, value & 255
                else:
                    red, green, blue = value
                plain = index < self.rgb_pixels and not (red | green | blue | index >> 16) >> 8
            except (TypeError, ValueError):
                plain = False
            if plain:
                pixels, at = self.pixels, 3 * index
                pixels[at] = red
                pixels[at + 1] = green
                pixels[at + 2] = blue
            else:
                self.set_any(key, value)
            if self.auto_write:
                self.show()

    def set_any(self, key: "Key", value: "Colour | Iterable[Colour]") -> None:
        """`panel[key] = value`, in every form and with every check."""
        if isinstance(key, slice):
            self._other_inputs().set_slice(key, value, self._parse)
        else:
            at = self._index(key) * self.bpp
            self.pixels[at : at + self.bpp] = self._parse(value)

    def __enter__(self) -> "Panel":
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        return f"<Panel {self.width} x {self.height} {self.order}, brightness {self._brightness}, on {self.chain!r}>"

    def fill(self, value: "Colour") -> None:
        self.pixels[: self.bpp] = self._parse(value)
        memory.repeat(self.pixels, self.bpp)
        if self.auto_write:
            self.show()

    def blit(
        self,
        data: "bytes | bytearray | memoryview | Bitmap",
        where: "int | Palette | None" = None,
        swapped: bool = False,
    ) -> None:
        """Take a whole picture: width x height x 3 bytes, row by row. RGBW pixels also take 4 bytes each.

        With a pixel's index as `where`, take any number of 3-byte pixels from there on. On CircuitPython `data` may
        be a displayio.Bitmap, and `where` its palette.
        """
        if where is None and (type(data) is bytes or type(data) is bytearray) and len(data) == len(self.pixels):
            self._copy(self.pixels, 0, data, len(data))
        else:
            (self._inputs or self._other_inputs()).blit(data, where, swapped)
        if self.auto_write:
            self.show()

    def show(self) -> None:
        """Start sending the picture, and return. Drawing may go on at once."""
        frames = self._frames
        if frames.painted_by is not self:
            self.chain.require_running()
            frames.painted_by = self
        self.painter.show()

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
        if not (type(brightness) in (float, int) and 0 <= brightness <= 1):
            from mbiled.panel import colour

            brightness = colour.check_brightness(brightness)
        self._brightness = brightness
        self._colour_changed()

    @property
    def gamma(self) -> "float | str":
        return self._gamma

    @gamma.setter
    def gamma(self, gamma: "float | str") -> None:
        from mbiled.panel import colour

        self._gamma = colour.check_gamma(gamma)
        self._colour_changed()

    @property
    def white_balance(self) -> tuple[float, ...]:
        return self._balance

    @white_balance.setter
    def white_balance(self, white_balance: "Sequence[float] | None") -> None:
        from mbiled.panel import colour

        self._balance = colour.check_balance(white_balance, len(self.order))
        self._colour_changed()

    @property
    def max_ma(self) -> float | None:
        """The limit belongs to the chain, so all Panels on one chain share it."""
        limit = self._frames.limit
        return limit.max_ma if limit else None

    @max_ma.setter
    def max_ma(self, max_ma: float | None) -> None:
        self._set_limit(max_ma)
        if self.auto_write:
            self.show()

    @property
    def current_ma(self) -> float | None:
        """The LEDs' mean current in the frame on show, after any dimming; None without `rext_ohms`."""
        from mbiled.panel.power import current_ma

        return current_ma(self.chain.require_running())

    @property
    def limited(self) -> bool:
        """Whether `max_ma` dimmed the frame on show."""
        return self._frames.limited

    def _start(self, chain: "Chain", plan: "PanelPlan", make_tables: "MakeTables") -> None:
        from mbiled.start import PANEL_SETTINGS, fix, make_room

        self._frames = frames = chain.require_running()
        self.chain, self.auto_write, self.ram_bytes = chain, plan.auto_write, plan.ram_bytes
        fix(
            self,
            Panel,
            PANEL_SETTINGS,
            width=plan.width,
            height=plan.height,
            order=plan.order,
            n=plan.width * plan.height,  # these three are as NeoPixel has them
            bpp=max(3, len(plan.order)),
            byteorder=plan.order if len(plan.order) > 1 else "RGB",
        )
        self.rgb_pixels = self.n if self.bpp == 3 else 0  # those that `__setitem__` can write by itself
        self._gamma, self._brightness, self._balance = plan.gamma, plan.brightness, plan.white_balance
        self._copy = kernels.copy_bytes
        self._inputs: Inputs | None = None
        make_room()
        try:
            if frames.painted_by is not None:  # an earlier Panel may have lit outputs that this one does not reach
                frames.is_blank = True
                if frames.levels:
                    chain.fill(0)
            pixels, sources, factors = make_tables()
            self.painter = Painter(frames, pixels, len(plan.order), sources, plan.strips, factors)
            self.painter.recolour(plan.brightness, plan.gamma, plan.white_balance)
        except MemoryError:
            what = f"a {plan.width} x {plan.height} panel, beside its chain,"
            raise memory.shortage(what, plan.ram_bytes, plan.remedy)
        self.pixels = self.painter.view
        if plan.max_ma is not None:
            self._set_limit(plan.max_ma)

    def _set_limit(self, max_ma: float | None) -> None:
        if max_ma is None:
            self._frames.limit = None
        else:
            from mbiled.panel.power import set_limit

            set_limit(self.chain.require_running(), max_ma)

    def _colour_changed(self) -> None:
        self.chain.require_running()
        self.painter.recolour(self._brightness, self._gamma, self._balance)
        if self.auto_write:
            self.show()

    def _other_inputs(self) -> "Inputs":
        if not self._inputs:
            from mbiled.panel.inputs import Inputs

            self._inputs = Inputs(self.painter, self.width, self.height)
        return self._inputs

    def _index(self, key: object) -> int:
        if isinstance(key, int):
            if -self.n <= key < self.n:
                return key % self.n
        elif isinstance(key, tuple) and len(key) == 2 and isinstance(key[0], int) and isinstance(key[1], int):
            x, y = key
            if -self.width <= x < self.width and -self.height <= y < self.height:
                return y % self.height * self.width + x % self.width
        raise self._other_inputs().wrong_key(key)

    def _parse(self, value: object) -> bytearray:
        pixel = bytearray(self.bpp)
        parts = (value >> 16, value >> 8 & 255, value & 255) if isinstance(value, int) else value
        if isinstance(parts, (tuple, list, bytes, bytearray)) and 3 <= len(parts) <= self.bpp:
            for at, part in enumerate(parts):
                if not (isinstance(part, (int, float)) and 0 <= part < 256):
                    break
                pixel[at] = int(part)  # animation libraries pass fractions
            else:
                return pixel
        raise self._other_inputs().wrong_colour(value)


if sys.implementation.name == "cpython":  # for help() and inspect.signature
    from mbiled.start.signatures import Found, of_panel

    Panel.__signature__ = Found(Panel.__init__, of_panel)  # type: ignore[attr-defined]
