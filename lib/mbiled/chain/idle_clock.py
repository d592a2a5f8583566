"""Frames for chips that scan by themselves, but show their picture only while the data clock runs."""

from mbiled.chain.self_scan import SelfScanFrames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.ports import Buffer, Machine


class IdleClockFrames(SelfScanFrames):
    """The buffer has three parts: the levels, the commands that show them, and idle clocks that DMA sends in a loop.

    The data clock would rest during a handshake. So the CPU stops the scan for those commands, and `show` waits.
    """

    _is_clocking = False
    _parts: "tuple[memoryview, ...]" = ()

    def pause(self) -> "Machine":
        self.end_scan()
        self._end_idle_clocks()
        self.data_sm.wait_idle()
        return self.data_sm

    def send(self, buffer: "Buffer") -> None:
        if buffer is self.buffers[self.front]:
            self._deliver()
        else:
            super().send(buffer)

    def resume(self) -> None:
        if self.pending_config:
            self.write_config()
        if not self._delivered:
            self._deliver()
            self._delivered = True
        self._scan()

    def free(self) -> None:
        super().free()
        self._parts = ()

    def _deliver(self) -> None:
        levels, show, _ = self._parts or self._split()
        if self.needs_reset:  # Ctrl-C came between a frame and its VSYNC
            super().send(show)
        self.needs_reset = True
        self._end_idle_clocks()
        self.data_sm.write(levels)
        self._scan()
        self.data_sm.wait_started()
        super().send(show)
        self.needs_reset = False

    def _split(self) -> "tuple[memoryview, ...]":
        buffer, ending = self.buffers[0], self.config.segments[-1 - len(self.plan.commands.redisplay) :]
        sizes = [len(each.header) + each.padding + len(each.trailer) for each in ending]
        show_at, idle_at = len(buffer) - sum(sizes), len(buffer) - sizes[-1]
        self._parts = buffer[:show_at], buffer[show_at:idle_at], buffer[idle_at:]
        return self._parts

    def _scan(self) -> None:
        if not self._is_clocking:
            self.data_sm.loop(self._parts[2])
            self._is_clocking = True
        super()._scan()

    def _end_idle_clocks(self) -> None:
        self._is_clocking = False
        self.data_sm.end_loop()

    def _free_the_buffer(self) -> None:
        self.resume()
