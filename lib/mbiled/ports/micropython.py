"""The MicroPython port: rp2.StateMachine fed by rp2.DMA. start/micropython.py sets them up."""

import io
import os
import sys
from array import array
from time import sleep_us, ticks_ms  # type: ignore[attr-defined]

import micropython
import rp2
from machine import Pin, freq, mem32
from uctypes import addressof

from mbiled.memory import ITEM_BYTES
from mbiled.ports import Machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from mbiled.ports import Buffer

delay_us = sleep_us
system_hz = freq

# (PIO block, words) -> the list that rp2 loaded them from, and the machines that use it.
programs: "dict[tuple[int, bytes], tuple[list[object], list[Machine]]]" = {}


def gpio_number(pin: object) -> int | None:
    pin = getattr(pin, "id", pin)  # Blinka's pins
    for number in (pin,) if isinstance(pin, int) and 0 <= pin < 30 else range(30):
        if pin == number or pin is Pin(number):
            return None if number in _radio_gpios() else number
    return None


def _radio_gpios() -> tuple[int, ...]:
    """MicroPython does not say which pins a radio has. All boards but two use the Pico W's."""
    if not (hasattr(rp2, "country") or hasattr(getattr(Pin, "board", None), "WL_GPIO0")):
        return ()
    if sys.implementation._machine.startswith("SparkFun XRP Controller with"):
        return (26, 27, 28, 29)
    return (24,) if "IoT RedBoard" in sys.implementation._machine else (23, 24, 25, 29)


class _ConsoleListener(io.IOBase):
    """Runs a callback just before a soft reset, which would stop the state machines and leave a scanned row lit.

    The RP2 port has no atexit, but it announces the reset on the console first, and os.dupterm can listen to that.
    This is viper code, because Ctrl-C is raised inside bytecode, and os.dupterm would swallow it and drop the listener.
    """

    callback: "Callable[[], None] | None" = None

    def __bool__(self) -> bool:
        return False  # WebREPL refuses every client while the slot holds something true

    @micropython.viper
    def write(self, text: object) -> int:
        if text == b"MPY: soft reboot" and self.callback:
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


class _Output:
    def __init__(self, number: int) -> None:
        self._number = number

    def switch_to_output(self, value: bool) -> None:
        Pin(self._number, Pin.OUT, value=value)

    def deinit(self) -> None:
        """The pin keeps its level."""


output = _Output


def abort(channels: "list[rp2.DMA]") -> None:
    """All are disabled first, and chained to themselves, because an abort can start the next (RP2350 erratum E5)."""
    for channel in channels:
        channel.ctrl = channel.pack_ctrl(enable=0, chain_to=channel.channel)
    for channel in channels:
        channel.active(0)


def close(channels: "list[rp2.DMA]") -> None:
    abort(channels)  # before MicroPython 1.27, close() leaves a channel running
    while channels:
        channels.pop().close()


class DmaMachine(Machine):
    """A loop is a second DMA channel that restarts the first from the address in `loop_address`; 0 ends it."""

    feed: "rp2.DMA"
    restart: "rp2.DMA"
    drain: "rp2.DMA"
    drain_ctrl: int
    idle_pc: int

    def __init__(self, typecode: str, block: "rp2.PIO", sm: "rp2.StateMachine", registers: int) -> None:
        """`registers` is the address of its CLKDIV."""
        self._typecode = typecode
        self.block = block
        self.sm = sm
        self.registers = registers
        self._pc_register = registers + 12  # SMx_ADDR; made now, because so large a number is an allocation
        self.program_key: tuple[int, bytes] | None = None
        self.channels: list[rp2.DMA] = []
        self.idle_levels: Sequence[tuple[int, int]] = ()  # each GPIO that it has taken, and the level to leave it at
        self.loop_address = array("I", [0])
        self._loop_end = 0
        # DMA holds only addresses, so these keep its buffers from the garbage collector.
        self._sending: Buffer | None = None
        self._sent: Buffer | None = None
        self._samples: Buffer | None = None

    def write(self, buffer: "Buffer") -> None:
        feed = self.feed
        self._sent, self._sending = self._sending, buffer
        feed.count = len(buffer)  # takes effect at the next start
        for _ in range(3000):  # about 20 ms of tight polls: the wire stands idle for as long as it takes to notice
            if not feed.active():
                break
        else:
            self._wait_until(DmaMachine._is_fed)
        feed.read = buffer
        feed.active(1)

    def loop(self, buffer: "Buffer") -> None:
        running = self.loop_address[0] and not self._is_fed()
        if running:
            self.wait_started()
        else:
            self._wait_until(DmaMachine._is_fed)
            self.feed.count = len(buffer)
        self._sent, self._sending = self._sending, buffer
        self._loop_end = addressof(buffer) + len(buffer) * ITEM_BYTES[self._typecode]
        self.loop_address[0] = addressof(buffer)
        if not running:
            self.restart.active(1)

    def end_loop(self) -> None:
        self.loop_address[0] = 0

    def exchange(self, buffer: "array[int]", samples: "array[int]") -> None:
        abort([self.drain])  # an interrupted exchange may have left it waiting
        self._samples = samples
        self.drain.config(write=samples, count=len(samples), ctrl=self.drain_ctrl, trigger=True)
        self.write(buffer)
        self.wait_idle()

    def put(self, word: "array[int] | None") -> None:
        self._wait_until(DmaMachine._is_taken)
        self.sm.put(word or 0)

    def run(self, instruction: int) -> None:
        self.sm.exec(instruction)

    def set_divider(self, divider: int) -> None:
        mem32[self.registers] = divider << 16

    def has_started(self) -> bool:
        address = self.loop_address[0]
        return not address or address <= self.feed.read < self._loop_end

    def is_idle(self) -> bool:
        return (not self.channels or self._is_fed()) and self._is_taken() and mem32[self._pc_register] == self.idle_pc

    def _is_fed(self) -> bool:
        # The second look at the feed covers the moment when the two channels of a loop hand over.
        return not (self.feed.active() or self.restart.active() or self.feed.active())

    def _is_taken(self) -> bool:
        return not self.sm.tx_fifo()

    def _ticks_ms(self) -> int:
        return ticks_ms()

    def deinit(self) -> None:
        if self.idle_levels:
            for number, level in self.idle_levels:
                Pin(number, Pin.OUT, value=level)
            self.sm.active(0)
            self.idle_levels = ()
        close(self.channels)
        key = self.program_key
        if key and key in programs:
            program, users = programs[key]
            if self in users:
                users.remove(self)
            if not users:
                self.block.remove_program(program)  # it ignores one that is not loaded
                del programs[key]
