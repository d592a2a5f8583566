"""The CircuitPython port: rp2pio and its background writes. start/circuitpython.py claims the state machines."""

import rp2pio  # first: on a PC it brings the simulator's other modules with it

# isort: split
import atexit
from array import array

import microcontroller
from supervisor import ticks_ms

from mbiled.memory import ITEM_BYTES, zeros
from mbiled.ports import NO_DMA_CHANNEL, Machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from mbiled.ports import Buffer, OutputPin

# rp2pio knows a loaded program by its buffer's address, so each is made once and kept for ever.
programs: "dict[bytes, array[int]]" = {}
_shutdown_callback: "Callable[[], None] | None" = None
atexit.register(lambda: _shutdown_callback and _shutdown_callback())  # once, because unregister() frees no RAM


def system_hz() -> int:
    return microcontroller.cpu.frequency


def delay_us(us: int) -> None:
    microcontroller.delay_us(us)


def gpio_number(pin: object) -> int | None:
    for number in range(30):
        gpio = pin_object(number)
        if gpio is not None and (pin == number or pin is gpio):
            return number
    return None


def at_shutdown(callback: "Callable[[], None] | None") -> None:
    global _shutdown_callback
    _shutdown_callback = callback


def pin_object(number: int | None) -> "microcontroller.Pin | None":
    return getattr(microcontroller.pin, f"GPIO{number}", None)


def frequency_hz(divider: int) -> int:
    return -(-system_hz() // divider)  # rounded down, rp2pio would make a fractional divider of it


def output(number: int) -> "OutputPin":
    import digitalio

    return digitalio.DigitalInOut(pin_object(number))  # after its deinit(), the pin floats


class BackgroundMachine(Machine):
    sm: rp2pio.StateMachine

    def __init__(self, typecode: str, words: "array[int]", prelude: "array[int] | None") -> None:
        self.words, self.prelude = words, prelude  # rp2pio keeps only bare pointers to them
        self._typecode = typecode
        self._nothing = array(typecode) if typecode else array("I", [0])
        # rp2pio's own flags mean nothing before the first write, and its stall flag is sticky.
        self._idle = True
        self._stall_cleared = False
        self._looping = False
        # Kept from the garbage collector while DMA may read them.
        self._sending: Buffer | None = None
        self._sent: Buffer | None = None

    def write(self, buffer: "Buffer") -> None:
        self._queue(buffer, None)

    def loop(self, buffer: "Buffer") -> None:
        self._looping = True
        self._queue(None, buffer)

    def end_loop(self) -> None:
        if self._looping:  # a call with no buffer at all would be ignored
            self._queue(self._nothing, None)
            self._looping = False

    def _queue(self, once: "Buffer | None", loop: "Buffer | None") -> None:
        if self.sm.pending:  # background_write would wait for this without a limit
            self.wait_started()
        self._sent, self._sending = self._sending, once or loop
        self._idle = self._stall_cleared = False
        try:
            self.sm.background_write(once, loop=loop)
        except OSError:
            raise RuntimeError(NO_DMA_CHANNEL)

    def exchange(self, buffer: "array[int]", samples: "array[int]") -> None:
        # With its heap in PSRAM, CircuitPython 10 copies back as many bytes as it sent, however few were asked for.
        roomy = zeros("H", max(len(samples), (len(buffer) * ITEM_BYTES[self._typecode] + 1) // 2))
        self.sm.clear_rxfifo()
        try:
            self.sm.write_readinto(buffer, roomy, in_end=len(samples))
        except OSError:
            raise RuntimeError(NO_DMA_CHANNEL)
        memoryview(samples)[:] = memoryview(roomy)[: len(samples)]

    def put(self, word: "array[int] | None") -> None:
        self._idle = self._stall_cleared = False
        self.sm.write(word or self._nothing)  # returns when the program has taken it

    def run(self, instruction: int) -> None:
        self.sm.run(array("H", [instruction]))

    def set_divider(self, divider: int) -> None:
        self.sm.frequency = frequency_hz(divider)

    def has_started(self) -> bool:
        return not self.sm.pending

    def is_idle(self) -> bool:
        if not self._idle and not (self._typecode and self.sm.writing):
            if not self._stall_cleared:
                self.sm.clear_txstall()
                self._stall_cleared = True
            self._idle = self.sm.txstall
        return self._idle

    def _ticks_ms(self) -> int:
        return ticks_ms()

    def deinit(self) -> None:
        if hasattr(self, "sm"):
            self.sm.deinit()  # the pins float from here on
