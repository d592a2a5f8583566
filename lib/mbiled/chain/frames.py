"""The two DMA buffers of a chain, and the pass that fills one."""

from array import array

from mbiled import kernels
from mbiled.kernels import FULL_SCALE
from mbiled.memory import ITEM_BYTES
from mbiled.ports import port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Protocol

    from mbiled.chain.plan import Config, Plan
    from mbiled.kernels.portable import Job
    from mbiled.ports import Buffer, Claim, Machine, OutputPin

    class Limit(Protocol):
        """A power limit. panel/power.py has the one that there is."""

        max_ma: float

        def make_frame(self, fill: Job) -> bool:
            """Fill the back buffer, and return whether the frame had to be dimmed."""

        def dim_shown(self, config: Config) -> bool: ...

        def free(self) -> None: ...


class Frames:
    """This is the path of every frame, so the class stays small, with no base and no property.

    A frame comes from a `fill` job, which puts one chunk of levels into `scratch`.
    """

    data_sm: "Machine"
    scan_sm: "Machine | None" = None  # makes GCLK or OE, and steps the rows
    scan_words: "array[int] | None" = None  # its row table, or the one word that starts it
    handshake_flag: int | None = None  # the PIO IRQ flag that those two share
    enable_output: "OutputPin | None" = None
    is_running = False  # from the end of the start-up until deinit()
    needs_reset = False  # whether chips that scan by themselves may have lost count
    write_config: "Callable[[], None]"
    buffers: "tuple[memoryview, ...]"  # what DMA sends of `storage`

    def __init__(
        self, plan: "Plan", storage: "tuple[array[int], ...]", offsets: "array[int]", scratch: "array[int]"
    ) -> None:
        self.plan = plan
        self.storage = storage
        self.offsets = offsets  # where each run of levels begins in a buffer
        self.scratch = scratch
        self.claimed: list[Claim] = []  # each is listed as soon as it is taken, so that Ctrl-C loses none
        self.levels: array[int] | None = None  # every slot's level, if the chain's own are in use
        self.painted_by: object = None  # the Panel that showed last, until the chain's own levels are written
        self.is_blank = True  # whether `levels` would start as zeros, or else as the frame on show
        self.limit: Limit | None = None
        self.limited = False
        self.config = plan.config  # what the chips hold,
        self.pending_config: Config | None = None  # and what they must be sent before another frame
        self.on_show: Callable[[], object] | None = None
        self._loops, self._sync = plan.timing.loops, plan.timing.sync  # quicker to look up here than in the plan
        self.scale = array("H", [FULL_SCALE])  # the pumps multiply each level by this
        self.step_duties = [plan.grey.step_duty] * 2  # of the frame in each buffer
        plane_bytes = plan.order.plane_step * ITEM_BYTES[plan.data_sm.typecode]
        self._plane_offsets = [
            array("I", range(0, plan.order.planes * plane_bytes, plane_bytes)[::-1]) for _ in storage
        ]
        self._clear = self._rescaler(array("H", [0]), 0)
        self.pumps: Sequence[Job] = self._pump(0), self._pump(1)
        self.front = 0  # the buffer that was shown last
        self._is_dark = True  # whether that one holds only zeros
        self._delivered = True  # False until DMA is known to have that one, so that Ctrl-C loses no frame

    def level_share(self, brightness: float) -> float:
        """What the levels of a frame must be scaled by, if it is to be shown at this brightness."""
        return brightness

    def show(self, fill: "Job", brightness: float = 1) -> None:
        if self.pending_config or not self._delivered:
            self.resume()
        if not self.data_sm.has_started():
            self.data_sm.wait_started()
        limited = False
        self.scale[0] = FULL_SCALE
        if self.limit:
            limited = self.limit.make_frame(fill)
        else:
            self.pumps[self.front ^ 1](fill, None)
        self.is_blank = False
        self._swap(limited)
        if self.on_show:
            self.on_show()

    def dim_to_limit(self, config: "Config") -> bool:
        """Dim the frame on show if it would pass the limit at this config's currents. Return whether it would."""
        return bool(self.limit and not self._is_dark and self.limit.dim_shown(config))

    def repaint(self, read: "Job") -> None:
        """Show the frame on show again, at the present `scale`. `read` is its buffer's reader."""
        self.pumps[self.front ^ 1](read, None)
        self._swap(True)

    def shown_step_duty(self) -> float:
        return self.step_duties[self.front]

    def reader(self, buffer: int) -> "Job":
        """Make the job that fills `scratch` from the buffer of this number."""
        read, shift = self._mover(buffer, True), self.plan.grey.wire_shift
        if shift:
            return kernels.sequence(first=read, second=self._rescaler(array("H", [FULL_SCALE >> shift]), 0))
        return read

    def pause(self) -> "Machine":
        """Free the wire for commands. A looped frame ends at its boundary, in the dark."""
        if self._loops:
            self._delivered = False
            self.data_sm.end_loop()
        self.data_sm.wait_idle()
        return self.data_sm

    def send(self, buffer: "Buffer") -> None:
        """Pause, and send `buffer` once, to its last bit."""
        self.pause().write(buffer)
        self.data_sm.wait_idle()

    def resume(self) -> None:
        if self.pending_config:
            self.write_config()
        if self._delivered:
            return
        buffer = self.buffers[self.front]
        if self._loops:
            self.data_sm.loop(buffer)
        else:
            if self._sync:
                buffer[-1] = 1  # the last trailer: wait for the end of the PWM cycle before the latch
            self.data_sm.write(buffer)
        self._delivered = True

    def darken(self) -> None:
        """Send one dark frame at once, and no more. This allocates nothing."""
        self.pause()
        if not self._is_dark:
            self.pumps[self.front](self._clear, None)
            self._is_dark = True
        if self._sync:
            self.buffers[self.front][-1] = 0
        self.send(self.buffers[self.front])

    def run_gclk(self, runs: bool) -> None:
        """Start or stop a GCLK that runs by itself. It stops where the PWM counters stand at a known count."""
        if self.scan_sm and self.plan.scan and self.plan.scan.gclk_word:
            self.scan_sm.put(self.scan_words if runs else None)
            if not runs:
                self.scan_sm.wait_idle()

    def stop(self) -> None:
        """After a dark frame, let the last row or block have all its GCLKs, so that the PWM counters stand at 0."""
        port.delay_us(self.config.darkening_us)
        self.run_gclk(False)

    def end_scan(self) -> None:
        """Stop a scan that runs without frames. Here there is none: each row waits for its data."""

    def free(self) -> None:
        """A Panel may outlive its chain, and must not keep the RAM."""
        self.storage = self.buffers = ()
        self.pumps = ()
        if self.limit:
            self.limit.free()
        self.levels = self.painted_by = self.pending_config = self.scan_words = None
        self.data_sm = None  # type: ignore[assignment]  # it holds the last two buffers

    def _pump(self, buffer: int) -> "Job":
        """The job that makes a whole frame in the buffer of this number."""
        rescale = self._rescaler(self.scale, self.plan.grey.wire_shift)
        return kernels.pump(rescale=rescale, store=self._mover(buffer, False), chunks=self.plan.order.chunks)

    def _rescaler(self, scale: "array[int]", shift: int, addends: "array[int] | None" = None) -> "Job":
        count = self.plan.order.tracks * self.plan.order.positions
        return kernels.rescale(words=self.scratch, count=count, scale=scale, addends=addends, shift=shift)

    def _mover(self, buffer: int, reads: bool) -> "Job":
        """The job that moves a chunk from `scratch` to a buffer; or back, if it `reads`."""
        wire = self.storage[buffer]
        order, data_sm = self.plan.order, self.plan.data_sm
        runs = order.positions // order.run
        if data_sm.packed:
            return kernels.copy(
                words=self.scratch, buffer=wire, offsets=self.offsets, runs=runs, run=order.run, reads=reads
            )
        return (kernels.untranspose if reads else kernels.transpose)(
            words=self.scratch,
            wire=wire,
            offsets=self.offsets,
            runs=runs,
            run=order.run,
            tracks=order.tracks,
            planes=order.planes,
            word_step=order.word_step,
            plane_offsets=self._plane_offsets[buffer],
            item_bytes=ITEM_BYTES[data_sm.typecode],
        )

    def _swap(self, limited: bool) -> None:
        self._delivered = self._is_dark = False
        self.front ^= 1
        self.limited = limited
        self.resume()
