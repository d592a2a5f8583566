"""Shows the Adalight and TPM2 frames that a PC sends over USB serial."""

import sys

from mbiled import checks
from mbiled.ports.machine import TICKS_MASK
from mbiled_app.receiver.parser import Parser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from mbiled.panel import Panel
    from mbiled_app.receiver.counts import Counts

_LONGEST_S = 86_400


def stream(panel: "Panel", idle_s: float = 2.5, hold: bool = False, wait_s: float = 30) -> "Counts":
    """Wait up to `wait_s` for a sender, and show its frames until it has been silent for `idle_s`.

    The panel then goes dark, unless `hold` keeps the last picture.
    """
    return _Receiver(panel, idle_s, hold).run(_milliseconds("wait_s", wait_s))


def serve(panel: "Panel", idle_s: float = 2.5, hold: bool = False) -> None:
    """As `stream`, but for one sender after another, until Ctrl-C."""
    _Receiver(panel, idle_s, hold).run(None)


def open_link() -> "Any":
    """This runtime's serial link. Only its own module can be imported."""
    if sys.implementation.name == "micropython":
        from mbiled_app.receiver.console_link import ConsoleLink

        return ConsoleLink()
    if sys.implementation.name == "circuitpython":
        from mbiled_app.receiver.data_link import DataLink

        return DataLink()
    from mbiled_app.receiver.pty_link import PtyLink

    return PtyLink()


class _Receiver:
    def __init__(self, panel: "Panel", idle_s: float, hold: bool) -> None:
        if not hasattr(panel, "blit"):
            raise checks.refusal("panel", panel, "a Panel", TypeError)
        panel.chain.require_running()
        self._panel = panel
        self._idle_ms = _milliseconds("idle_s", idle_s)
        self._hold = checks.flag("hold", hold)
        self._parser = Parser(len(panel), self._show)
        self._to_blank = False

    def run(self, wait_ms: int | None) -> "Counts":
        counts = self._parser.counts
        link = open_link()
        try:
            # `mbiled play` takes the end of this line as its signal to send.
            print(f"Waiting for Adalight or TPM2 frames of {len(self._panel)} pixels on {link.name}. Ctrl-C stops.")
            self._receive(link, wait_ms)
        except KeyboardInterrupt:
            print(counts)
            raise
        finally:
            link.close()
            self._blank()
        return counts

    def _receive(self, link: "Any", wait_ms: int | None) -> None:
        parser, counts = self._parser, self._parser.counts
        byte_ms = frame_ms = link.ticks_ms()
        frames = 0
        while True:
            count = link.readinto(parser.room(), parser.patience_ms)
            if count:
                parser.received(count)
            else:
                parser.paused()
            now_ms = link.ticks_ms()
            if counts.frames != frames:
                frames, frame_ms = counts.frames, now_ms
            elif (now_ms - frame_ms) & TICKS_MASK >= self._idle_ms:
                self._blank()
            # Only silence ends it: a sender of bad frames would otherwise be left typing at the prompt.
            if count:
                byte_ms = now_ms
            elif wait_ms is not None:
                had_sender = counts.frames or counts.cut_frames or counts.wrong_lengths
                if (now_ms - byte_ms) & TICKS_MASK >= (self._idle_ms if had_sender else wait_ms):
                    return

    def _show(self, pixels: memoryview) -> None:
        self._to_blank = not self._hold
        self._panel.blit(pixels)
        if not self._panel.auto_write:
            self._panel.show()

    def _blank(self) -> None:
        if self._to_blank:
            self._panel.fill(0)
            if not self._panel.auto_write:
                self._panel.show()
            self._to_blank = False


def _milliseconds(name: str, seconds: float) -> int:
    return round(1000 * checks.number(name, seconds, 0.1, _LONGEST_S))
