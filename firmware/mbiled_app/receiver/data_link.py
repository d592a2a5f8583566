"""CircuitPython's second USB serial port. Ctrl-C stays with the console."""

import supervisor
import usb_cdc


class DataLink:
    name = "the second USB serial port"

    def __init__(self) -> None:
        if usb_cdc.data is None:
            raise RuntimeError(
                "streaming needs the second USB serial port: boot.py must call usb_cdc.enable(data=True), "
                "and takes effect when the board is plugged in again"
            )
        self.ticks_ms = supervisor.ticks_ms
        self._port = usb_cdc.data
        self._former_timeout_s = self._port.timeout

    def readinto(self, room: memoryview, patience_ms: int) -> int:
        self._port.timeout = patience_ms / 1000
        return self._port.readinto(room) or 0

    def close(self) -> None:
        self._port.timeout = self._former_timeout_s
