"""Runs a chip in a background thread, with one of its serial ports behind a TCP port on the loopback interface."""

import select
import socket
import threading
import time

from .chip import SLICE_NS, Chip
from .usb_host import SerialPort

_SLACK_S = 0.005
_BACKLOG_BYTES = 4096  # beyond this the client is made to wait, as by a real port


class Server(threading.Thread):
    def __init__(self, chip: Chip, port: SerialPort) -> None:
        super().__init__(daemon=True)
        self._chip, self._port = chip, port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self._forwarded_bytes = 0
        self._stopping = False
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self.error: Exception | None = None

    def stop(self) -> None:
        self._stopping = True
        self.join()

    def run(self) -> None:
        due_s = time.monotonic()
        try:
            while not self._stopping:
                self._chip.run_slice()
                # Emulated time must not outrun the wall clock, or the firmware's time-outs would be unfair to clients.
                now_s = time.monotonic()
                due_s = max(due_s, now_s - _SLACK_S) + SLICE_NS / 1e9
                self._exchange(_SLACK_S if due_s > now_s + _SLACK_S else 0)
            while self._exchange(0):  # a client may have written and left just before the end
                pass
        except Exception as error:
            self.error = error
        finally:
            self._hang_up()
            self._listener.close()

    def _exchange(self, wait_s: float) -> bool:
        """Move bytes both ways, and return whether a client came, wrote or left."""
        port = self._port
        has_room = len(port.unsent) < _BACKLOG_BYTES or self._stopping
        readable = select.select([self._client or self._listener] if has_room else [], [], [], wait_s)[0]
        if self._client is None:
            if readable:
                self._client = self._listener.accept()[0]
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._forwarded_bytes = len(port.received)
            return bool(readable)
        if readable:
            try:
                data = self._client.recv(_BACKLOG_BYTES)
            except ConnectionError:
                data = b""
            if not data:
                self._hang_up()
                return True
            self._chip.usb.write(port, data)
        if self._forwarded_bytes < len(port.received):
            try:
                self._forwarded_bytes += self._client.send(port.received[self._forwarded_bytes :])
            except BlockingIOError:
                pass
            except ConnectionError:  # it has left, but what it wrote may still be waiting
                self._forwarded_bytes = len(port.received)
        return bool(readable)

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None
