"""Shows CircuitPython's displayio on a Panel.

displayio draws only for a display of its own, and it refuses one that is written in Python. So a Display has a
BusDisplay that never refreshes and is wired to nothing, and asks it for each row of the picture.
"""

import sys
import time

from mbiled import checks, kernels
from mbiled.panel.rows import Rows

if sys.implementation.name == "micropython":
    raise ImportError("Display needs CircuitPython's displayio. On MicroPython, use mbiled.Canvas")

import atexit

import displayio
from busdisplay import BusDisplay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel

# displayio lays its console out on any new display, and needs room for that. `fill_row` takes rows below these too.
_LEAST_WIDTH, _HEIGHT = 64, 32

_latest: "Display | None" = None  # a board has room for only one. This also keeps its bus from the collector
# A BusDisplay that outlived the program would start to refresh by itself, through a bus that is gone.
atexit.register(displayio.release_displays)


class Display:
    """Like `framebufferio.FramebufferDisplay`, but it shows only at `refresh()`. A new one replaces the last.

    `spare_pin` is used only where the native kernels are off: a free SPI clock pin, which is driven low for a moment.
    """

    def __init__(
        self, panel: "Panel", *, rotation: int = 0, auto_refresh: bool = False, spare_pin: object = None
    ) -> None:
        global _latest
        if not hasattr(panel, "painter"):
            raise checks.refusal("panel", panel, "a Panel, such as mbiled.load() returns", TypeError)
        self.panel = panel
        self.auto_refresh = auto_refresh
        self._row_width = max(panel.width, panel.height, _LEAST_WIDTH)
        self._rotation: int
        self.rotation = rotation
        self._due_ns = 0
        if _latest and type(_latest._screen) is BusDisplay:
            displayio.release_displays()
        self._screen: BusDisplay | None = None
        _latest = self
        try:
            self._bus = _unwired_bus(spare_pin)
            self._screen = BusDisplay(
                self._bus, b"", width=self._row_width, height=_HEIGHT, auto_refresh=False, reverse_bytes_in_word=False
            )
        except RuntimeError:
            _latest = None
            raise RuntimeError("the board has another display: call displayio.release_displays() first")
        self.root_group = None

    @property
    def root_group(self) -> "displayio.Group | None":
        return self._running().root_group

    @root_group.setter
    def root_group(self, group: "displayio.Group | None") -> None:
        if not (group is None or isinstance(group, displayio.Group)):
            raise checks.refusal("root_group", group, "a displayio.Group, or None", TypeError)
        self._running().root_group = group

    @property
    def width(self) -> int:
        return self._rows.width

    @property
    def height(self) -> int:
        return self._rows.height

    @property
    def rotation(self) -> int:
        return self._rotation

    @rotation.setter
    def rotation(self, rotation: int) -> None:
        rotation, panel = checks.choice("rotation", rotation, (0, 90, 180, 270)), self.panel
        rows = Rows(panel.painter, panel.width, panel.height, rotation=rotation, least_width=self._row_width)
        lines = [rows.view[at : at + rows.row_bytes] for at in range(0, len(rows.view), rows.row_bytes)]
        self._drawing = rows, lines, bytes(rows.row_bytes), rows.rgb565_job()
        self._rows, self._rotation = rows, rotation

    @property
    def brightness(self) -> float:
        return self.panel.brightness

    @brightness.setter
    def brightness(self, brightness: float) -> None:
        self.panel.brightness = brightness
        if not self.panel.auto_write:
            self.panel.show()

    @property
    def auto_refresh(self) -> bool:
        return False

    @auto_refresh.setter
    def auto_refresh(self, auto_refresh: bool) -> None:
        if auto_refresh:
            raise checks.refusal("auto_refresh", auto_refresh, "False; call refresh() after each change")

    def refresh(self, *, target_frames_per_second: float | None = None, minimum_frames_per_second: float = 0) -> bool:
        """Draw `root_group` and show it. With a target, wait first if the last call was too recent.

        No frame is ever skipped, so the minimum has no effect, and the result is always True.
        """
        if target_frames_per_second is not None:
            period_ns = int(1e9 / checks.number("target_frames_per_second", target_frames_per_second, 0.01, 10_000))
            wait_ns = max(0, min(self._due_ns - time.monotonic_ns(), period_ns))
            self._due_ns = time.monotonic_ns() + wait_ns + period_ns
            time.sleep(wait_ns / 1e9)
        fill_row = self._running().fill_row
        rows, lines, black, expand = self._drawing
        for first in range(0, rows.height, len(lines)):
            y = first
            for line in lines[: rows.height - first]:
                line[:] = black
                filled = fill_row(y, line)
                if filled is not line:  # Blinka's displayio, on a PC, returns a new buffer
                    line[:] = filled.cast("B")
                y += 1
            expand(first, y - first)
        self.panel.show()
        return True

    def _running(self) -> BusDisplay:
        if self is not _latest or type(self._screen) is not BusDisplay:
            raise ValueError("this Display was released by displayio.release_displays(), or replaced; make a new one")
        return self._screen


def _unwired_bus(spare_pin: object) -> object:
    """A BusDisplay insists on a bus, though with no init sequence and no refresh it never uses it."""
    if sys.implementation.name != "circuitpython":
        return None  # Blinka's needs none
    if kernels.NATIVE:
        from fourwire import FourWire

        return kernels.loader.new_object(FourWire, *[0] * 31)  # more words than it has
    from mbiled.borrowed_bus import borrow

    return borrow(spare_pin)
