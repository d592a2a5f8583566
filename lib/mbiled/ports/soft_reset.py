"""Runs a callback just before a MicroPython soft reset.

A soft reset stops the state machines where they are and leaves the pins as they were, so a scanned row would stay
lit. The RP2 port has no atexit, but it announces the reset on the console first, and os.dupterm can listen to that.
"""

import io
import os

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_ANNOUNCEMENT = b"MPY: soft reboot"


class _ConsoleListener(io.IOBase):
    """Viper, because Ctrl-C is raised inside bytecode, and os.dupterm would swallow it and drop the listener."""

    callback: "Callable[[], None] | None" = None

    def __bool__(self) -> bool:
        return False  # WebREPL refuses every client while the slot holds something true

    @micropython.viper
    def write(self, text: object) -> int:
        if text == _ANNOUNCEMENT and self.callback:
            self.callback()
        return int(len(text))  # type: ignore[arg-type]  # noqa: RUF046  (a viper cast)

    @micropython.viper
    def readinto(self, buffer: object) -> object:
        return None  # no input

    @micropython.viper
    def ioctl(self, request: object, argument: object) -> int:
        return 0


_listener = _ConsoleListener()


def at_shutdown(callback: "Callable[[], None] | None") -> None:
    """There is one os.dupterm slot. If WebREPL or a UART console has it, it keeps it and there is no callback."""
    _listener.callback = callback
    owner = os.dupterm(_listener if callback else None)  # type: ignore[attr-defined]
    if owner is not None and owner is not _listener:
        os.dupterm(owner)  # type: ignore[attr-defined]
