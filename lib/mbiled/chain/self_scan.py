"""Frames for chips that store a whole frame and scan it themselves. One DMA buffer is then enough."""

from mbiled.chain.frames import Frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import Config
    from mbiled.kernels.portable import Job
    from mbiled.ports import Buffer, Machine


class SelfScanFrames(Frames):
    """The scan stops and starts only at the end of its table, in the dark, so the chips never lose count."""

    _is_scanning = False
    _is_whole = True  # False if Ctrl-C left parts of two frames in the buffer

    def show(self, fill: "Job", brightness: float = 1) -> None:
        self._free_the_buffer()
        self._is_whole = self._is_dark = False
        super().show(fill)
        self._is_whole = True

    def dim_to_limit(self, config: "Config") -> bool:
        if not self.limit:
            return False
        self._free_the_buffer()
        if not self._is_whole:  # what the chips show is no longer known
            self.darken()
        self._is_whole = False
        dimmed = super().dim_to_limit(config)
        self._is_whole = True
        return dimmed

    def pause(self) -> "Machine":
        self.data_sm.wait_idle()
        self.end_scan()
        return self.data_sm

    def end_scan(self) -> None:
        self._is_scanning = False
        if self.scan_sm:
            self.scan_sm.end_loop()
            self.scan_sm.wait_idle()

    def stop(self) -> None:
        self.pause()

    def send(self, buffer: "Buffer") -> None:
        self.pause()
        if buffer is self.buffers[self.front]:  # a frame needs GCLK, and commands do not
            self._scan()
        self.data_sm.write(buffer)
        self.data_sm.wait_idle()

    def resume(self) -> None:
        if self.needs_reset:
            from mbiled.chain import segments

            segments.send_commands(self, self.plan.commands.reset + self.plan.commands.redisplay)
            self.needs_reset = False
        if self.pending_config:
            self.write_config()
        self._scan()
        if not self._delivered:
            self.data_sm.write(self.buffers[self.front])
            self._delivered = True

    def _scan(self) -> None:
        if not self._is_scanning and self.scan_sm and self.scan_words:
            self.scan_sm.loop(self.scan_words)
            self._is_scanning = True

    def _free_the_buffer(self) -> None:
        self.resume()
        self.data_sm.wait_idle()
