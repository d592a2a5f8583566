"""Starts the firmware's stream receiver through a board's REPL, and feeds it."""

import contextlib
import re

import serial

from mbiled_host.deploy.ports import BoardPorts, open_port
from mbiled_host.deploy.repl import Repl
from mbiled_host.errors import UserError

_IDLE_S = 1.5  # how long the board takes to give its prompt back
_FIRST_FRAME_S = 5
_TIMEOUT_S = 30
_PROMPT_S = 0.5
_LISTENING = b"Ctrl-C stops.\r\n"
_END = b"\x04"  # the raw REPL sends one after a statement's output, and one after its error text
_TERMINAL_TITLE = re.compile(r"\x1b\].*?\x1b\\")  # CircuitPython mixes these into its output

# The user may have stopped the panel, or mended panel.json since power-up.
_LOAD_PANEL = """
def _measure(panel):
    return (panel.width, panel.height) if panel and panel.chain.running else ()
try:
    from mbiled_app.console import panel as _panel, reload as _reload
except ImportError:
    _size = None
else:
    if not _measure(_panel):
        _panel = panel = _reload()
    _size = _measure(_panel)
"""


class RemoteReceiver(Repl):
    """Call `connect`, `start`, `send` for each frame, `finish` and `close`."""

    def __init__(self, ports: BoardPorts) -> None:
        super().__init__(ports.console)
        self._data_device = ports.data
        self._data_port: serial.Serial | None = None
        self._was_at_prompt = self._holds = False
        self._heard = b""

    def connect(self) -> tuple[int, int]:
        """Stops the board's program, and returns the panel's width and height."""
        with self._link():
            self._serial.write(b"\r")
            self._was_at_prompt = self._listen(b">>> ", _PROMPT_S).endswith(b">>> ")
        self.interrupt()
        complaints = _lines(self.run(_LOAD_PANEL))
        size, runtime = self.evaluate("_size, __import__('sys').implementation.name")
        if size is None:
            raise UserError(f"the board on {self.device} lacks mbiled's firmware; run `mbiled deploy` first")
        if not size:
            reason = complaints[0] if complaints else "mend its panel.json"
            raise UserError(f"the board on {self.device} has no panel: {reason}")
        if runtime == "circuitpython":
            self._open_data_port()
        return size

    def start(self, hold: bool) -> None:
        with self._link():
            self._transport.exec_raw_no_follow(
                "from mbiled_app.streaming import stream as _stream\n"
                f"print(_stream(_panel, idle_s={_IDLE_S}, hold={bool(hold)}, wait_s={_FIRST_FRAME_S}))"
            )
            while not self._heard.endswith(_LISTENING):
                self._hear(b"\n")
                self._check_running()
        self._holds = hold

    def send(self, packet: bytes) -> None:
        with self._link():
            # Once the receiver has ended, MicroPython's prompt would read the pixels as code.
            while self._serial.in_waiting:
                self._heard += self._serial.read(1)
            self._check_running()
            (self._data_port or self._serial).write(packet)

    def finish(self) -> str:
        """Waits for the receiver to go idle, and returns the last thing that it said: its counts, or an error."""
        with self._link():
            while self._heard.count(_END) < 2:
                self._hear(_END)
        self._stopped = True  # a Ctrl-C during a write leaves that in doubt
        return "".join(_lines(self._heard.rpartition(_END)[0])[-1:])

    def close(self) -> None:
        """Restarts a board that was running a program, unless it holds a picture."""
        with contextlib.suppress(OSError):  # the board may be gone
            if self._data_port:
                self._data_port.close()
            if self._stopped and (self._was_at_prompt or self._holds):
                self._stopped = False
                # CircuitPython resets its pins on leaving the raw REPL, which would end the picture.
                if not (self._holds and self._data_port):
                    self._transport.exit_raw_repl()
        super().close()

    def _open_data_port(self) -> None:
        if self.evaluate("__import__('usb_cdc').data is None"):
            raise UserError(
                f"the board on {self.device} has no second serial port: its boot.py must call "
                "usb_cdc.enable(data=True), as mbiled's does; then plug the board in again"
            )
        if self._data_device is None:
            raise UserError(f"cannot find the second serial port of {self.device}; name it with --data-port")
        self._data_port = open_port(self._data_device, _TIMEOUT_S)

    def _hear(self, ending: bytes) -> None:
        heard = self._listen(ending, _TIMEOUT_S)
        if not heard:
            raise UserError(f"the board on {self.device} does not answer; reset it")
        self._heard += heard

    def _check_running(self) -> None:
        if _END in self._heard or b"frames shown" in self._heard:
            raise UserError(f"the receiver on {self.device} stopped early: {self.finish()}")


def _lines(output: bytes) -> list[str]:
    text = _TERMINAL_TITLE.sub("", output.replace(_END, b"").decode(errors="replace"))
    return text.strip().splitlines()
