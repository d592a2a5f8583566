"""A chain's levels, and the two DMA buffers that carry them to the wire."""

from array import array

from mbiled.chips import stream
from mbiled.kernels import FULL_SCALE, kernels
from mbiled.memory import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from mbiled.ports.machine import Machine
    from mbiled.power import Meter

_AT_START = array("I", [0])


class Frames:
    """This is the path of every frame. A board searches an object's dictionaries entry by entry, so the class stays
    small, with no base and no property.

    `levels` is in the order of the wire, lane after lane. On the wire, a level moves left by `shift`; for a buffer
    of bytes, `spread` holds the last three arguments of `spread_runs`.
    """

    machine: "Machine"

    def __init__(self, count: int, run: int, shift: int, spread: tuple | None, loops: bool) -> None:
        self.levels = zeros("H", count + 1)  # the last slot takes what no LED shows
        self.scale = FULL_SCALE  # of the latest frame,
        self.meter: Meter | None = None  # and the power limit that set it
        self.config_changes = 0
        self.painted_by: object = None  # the Panel that wrote the levels last
        self.owed: Callable[[], None] | None = None  # sends a config that the chips may lack, and clears this
        self._scratch = zeros("H", count if spread else 0)
        self._format = (run, shift, spread)
        self._loops = loops
        self._front = 0  # the buffer that was shown last
        self._delivered = True  # False while the machine may lack the front buffer, so that Ctrl-C loses nothing

    def lay_out(self, segments: list, segments_per_run: int = 1) -> None:
        typecode = "B" if self._scratch else "H"
        first, offsets = stream.lay_out(typecode, segments)
        buffers = (first, stream.lay_out(typecode, segments)[0])
        self._offsets = array("I", [offsets[at] for at in range(0, len(offsets), segments_per_run)])
        self._encode(buffers[self._front], self.scale)
        self.buffers = buffers

    def show(self, meter: "Meter | None" = None) -> None:
        scale = FULL_SCALE if meter is None else meter.scale()
        if not self._delivered:
            self.resume()
        self.machine.wait_started()
        back = self._front ^ 1
        self._encode(self.buffers[back], scale)
        self.scale = scale
        self.meter = meter
        self._delivered = False
        self._front = back
        self.resume()

    def pause(self) -> "Machine":
        """Free the wire for commands. A looped frame ends at its boundary, in the dark."""
        if self._loops:
            self._delivered = False
            self.machine.end_loop()
        self.machine.wait_idle()
        return self.machine

    def send(self, buffer: array) -> None:
        """Pause, and send `buffer` once, to its last bit."""
        self.pause().write(buffer)
        self.machine.wait_idle()

    def resume(self) -> None:
        if self._delivered:
            return
        if self.owed:
            self.owed()
        if self._loops:
            self.machine.loop(self.buffers[self._front])
        else:
            self.machine.write(self.buffers[self._front])
        self._delivered = True

    def darken(self) -> None:
        """Send one dark frame, and no more."""
        if self.owed:
            self.owed()
        self.pause()
        self._encode(self.buffers[0], 0)
        self.send(self.buffers[0])

    def free(self) -> None:
        """A Panel may outlive its chain, and must not keep the RAM."""
        self.levels = self._scratch = array("H")
        self.buffers = (self.levels, self.levels)
        self.painted_by = self.owed = self.meter = None
        self.machine = None  # type: ignore[assignment]  # it holds the last two buffers

    def _encode(self, buffer: array, scale: int) -> None:
        run, shift, spread = self._format
        words = self.levels
        if spread is None:
            kernels.copy_runs(buffer, words, self._offsets, run, scale, shift)
            return
        if shift or scale != FULL_SCALE:
            words = self._scratch
            kernels.copy_runs(words, self.levels, _AT_START, len(words), scale, shift)
        kernels.spread_runs(buffer, words, self._offsets, run, spread[0], spread[1], spread[2])
