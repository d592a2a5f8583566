"""The MicroPython port: rp2.StateMachine fed by rp2.DMA."""

import errno
import sys
from array import array
from time import sleep_us, ticks_ms  # type: ignore[attr-defined]

import rp2
from machine import Pin, freq, mem32
from uctypes import addressof

from mbiled.memory import ITEM_BYTES
from mbiled.ports.machine import NO_DMA_CHANNEL, NO_PROGRAM_MEMORY, NO_STATE_MACHINE, Machine
from mbiled.ports.soft_reset import at_shutdown

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from mbiled.ports.setup import Setup

__all__ = ("at_shutdown", "delay_us", "gpio_number", "start", "system_hz")

_BOARD = sys.implementation._machine
_BLOCKS = 3 if "RP2350" in _BOARD else 2
_RADIO_GPIOS = (23, 24, 25, 29) if " W with " in _BOARD else ()

# RP2040 datasheet, 3.7 and 2.5.7. The RP2350 has the same offsets.
_PIO_CTRL = 0x50200000
_PIO_STRIDE = 0x100000
_SM_CLKDIV = 0xC8
_SM_ADDR = 0xD4
_SM_STRIDE = 0x18
_WRAP_TOP_BIT = 12
_READ_ADDR_TRIG = 15  # index in DMA.registers
_RX_DREQ = 4

_TIGHT_POLLS = 3000  # about 20 ms

# Program words -> the list that rp2 loads them from, and how many machines use it on each block.
_programs: dict[bytes, tuple[list, list[int]]] = {}

system_hz = freq
delay_us = sleep_us


def gpio_number(pin: "Any") -> int | None:
    pin = getattr(pin, "id", pin)  # Blinka's pins
    for number in range(30):
        if (pin == number or pin is Pin(number)) and number not in _RADIO_GPIOS:
            return number
    return None


def start(*setups: "Setup") -> list[Machine]:
    _stop_stray_channels()
    problem = NO_STATE_MACHINE
    for block in range(_BLOCKS):  # the radio of a Pico W looks from the other end
        free = _free_state_machines(block, len(setups))
        if len(free) < len(setups):
            continue
        machines = [_DmaMachine(setup, block, index) for setup, index in zip(setups, free)]
        try:
            for machine in machines:
                machine.reserve()
            for machine in machines:
                machine.begin()
            return list(machines)
        except BaseException as error:
            for machine in machines:
                machine.release()
            if not isinstance(error, OSError):
                raise
            if error.errno != errno.ENOMEM:
                raise RuntimeError(NO_DMA_CHANNEL)
            problem = NO_PROGRAM_MEMORY
    raise RuntimeError(problem)


def _free_state_machines(block: int, wanted: int) -> list[int]:
    """Making a StateMachine object keeps the radio off it until the next soft reset, so make no more than wanted."""
    running = mem32[_PIO_CTRL + block * _PIO_STRIDE]
    free: list[int] = []
    for index in (3, 2, 1, 0):  # other people's code mostly names 0
        if len(free) < wanted and not running >> index & 1:
            try:
                rp2.StateMachine(4 * block + index)
                free.append(index)
            except ValueError:  # claimed by C code
                pass
    return free


def _stop_stray_channels() -> None:
    """A soft reset may free a channel that still waits to feed a state machine, with what is now someone else's RAM."""
    unclaimed = []
    try:
        while True:
            unclaimed.append(rp2.DMA())
    except OSError:
        pass
    finally:
        _close(unclaimed)


def _close(channels: list) -> None:
    """Before MicroPython 1.27, close() leaves a channel running. All are disabled first, so none restarts another."""
    for channel in channels:
        channel.ctrl = channel.pack_ctrl(enable=False, chain_to=channel.channel)
    while channels:
        channel = channels.pop()
        channel.active(0)
        channel.close()


def _pin(number: int | None) -> "Any":
    return None if number is None else Pin(number)


class _DmaMachine(Machine):
    """A loop is a second DMA channel that restarts the first from the address in `_loop_address`; 0 ends it."""

    def __init__(self, setup: "Setup", block: int, index: int) -> None:
        self._setup = setup
        self._block = block
        self._tx_dreq = 8 * block + index
        self._sm = rp2.StateMachine(4 * block + index)
        registers = _PIO_CTRL + block * _PIO_STRIDE + index * _SM_STRIDE
        self._divider_register = registers + _SM_CLKDIV
        self._pc_register = registers + _SM_ADDR
        self._program: list | None = None
        self._channels: list = []
        self._begun = False
        self._loop_address = array("I", [0])
        self._loop_end = 0
        # DMA holds only addresses, so these keep its buffers from the garbage collector.
        self._sending: array | None = None
        self._sent: array | None = None
        self._samples: array | None = None

    def reserve(self) -> None:
        """Take all that can run out, before any pin moves."""
        setup = self._setup
        key = bytes(setup.words)
        if key not in _programs:
            _programs[key] = (rp2.PIOASMEmit().prog, [0] * _BLOCKS)
        program, users = _programs[key]
        if not users[self._block]:
            program[0] = setup.words
            rp2.PIO(self._block).add_program(program)
        users[self._block] += 1
        self._program = program
        self._idle_pc = program[1 + self._block]
        if setup.typecode is None:
            return
        self._feed = self._claim_channel()
        self._restart = self._claim_channel() if setup.loops else self._feed
        self._drain = self._claim_channel() if setup.in_pins else None

    def begin(self) -> None:
        setup = self._setup
        program: Any = self._program
        # The list's layout is private, but in every version these are its last five items.
        program[-5:] = rp2.PIOASMEmit(
            out_init=tuple(rp2.PIO.OUT_LOW + (setup.out_idle >> bit & 1) for bit in range(len(setup.out_pins))) or None,
            set_init=None if setup.set_pin is None else rp2.PIO.OUT_LOW,
            sideset_init=rp2.PIO.OUT_LOW + setup.side_idle,
            out_shiftdir=rp2.PIO.SHIFT_RIGHT if setup.typecode == "B" else rp2.PIO.SHIFT_LEFT,
            autopull=True,
            pull_thresh=setup.pull_bits,
            fifo_join=rp2.PIO.JOIN_NONE if setup.in_pins else rp2.PIO.JOIN_TX,
        ).prog[-5:]
        program[-5] = (len(setup.words) - 1) << _WRAP_TOP_BIT
        for number in setup.in_pins:
            Pin(number, Pin.IN, Pin.PULL_UP)
        self._begun = True
        self._sm.init(
            program,
            sideset_base=Pin(setup.side_pin),
            set_base=_pin(setup.set_pin),
            out_base=_pin(setup.out_pins[0] if setup.out_pins else None),
            in_base=_pin(setup.in_pins[0] if setup.in_pins else None),
        )
        self.set_divider(setup.divider)
        for word in setup.prelude:
            self._sm.exec(word)
        if setup.typecode is not None:
            self._item_bytes = ITEM_BYTES[setup.typecode]
            self._connect_channels()
        self._sm.active(1)

    def _claim_channel(self) -> "Any":
        self._channels.append(rp2.DMA())
        return self._channels[-1]

    def _connect_channels(self) -> None:
        feed, restart, drain = self._feed, self._restart, self._drain
        size = self._item_bytes >> 1
        ctrl = feed.pack_ctrl(size=size, inc_write=False, treq_sel=self._tx_dreq, chain_to=restart.channel, high_pri=1)
        feed.config(write=self._sm, ctrl=ctrl)
        if restart is not feed:
            ctrl = restart.pack_ctrl(inc_read=False, inc_write=False, chain_to=restart.channel)
            restart.config(read=self._loop_address, write=feed.registers[_READ_ADDR_TRIG:], count=1, ctrl=ctrl)
        if drain is not None:
            ctrl = drain.pack_ctrl(size=0, inc_read=False, treq_sel=self._tx_dreq + _RX_DREQ, chain_to=drain.channel)
            drain.config(read=self._sm, ctrl=ctrl)

    def write(self, buffer: array) -> None:
        feed = self._feed
        self._sent, self._sending = self._sending, buffer
        feed.count = len(buffer)  # takes effect at the next start
        for _ in range(_TIGHT_POLLS):  # the wire stands idle for as long as it takes to notice
            if not feed.active():
                break
        else:
            self._wait_until(_DmaMachine._is_fed)
        feed.read = buffer
        feed.active(1)

    def loop(self, buffer: array) -> None:
        running = self._loop_address[0] and not self._is_fed()
        if running:
            self.wait_started()
        else:
            self._wait_until(_DmaMachine._is_fed)
            self._feed.count = len(buffer)
        self._sent, self._sending = self._sending, buffer
        self._loop_end = addressof(buffer) + len(buffer) * self._item_bytes
        self._loop_address[0] = addressof(buffer)
        if not running:
            self._restart.active(1)

    def end_loop(self) -> None:
        self._loop_address[0] = 0

    def exchange(self, buffer: array, samples: array) -> None:
        drain: Any = self._drain
        drain.active(0)  # an interrupted exchange may have left it waiting
        self._samples = samples
        drain.config(write=samples, count=len(samples), trigger=True)
        self.write(buffer)
        self.wait_idle()

    def set_divider(self, divider: int) -> None:
        mem32[self._divider_register] = divider << 16

    def has_started(self) -> bool:
        address = self._loop_address[0]
        return not address or address <= self._feed.read < self._loop_end

    def is_idle(self) -> bool:
        return self._is_fed() and not self._sm.tx_fifo() and mem32[self._pc_register] == self._idle_pc

    def _is_fed(self) -> bool:
        # The second look at the feed covers the moment when the two channels of a loop hand over.
        return not (self._feed.active() or self._restart.active() or self._feed.active())

    def _ticks_ms(self) -> int:
        return ticks_ms()

    def release(self) -> None:
        if self._begun:
            self._park_pins()
            self._sm.active(0)
            self._begun = False
        _close(self._channels)
        program, self._program = self._program, None
        if program is not None:
            users = _programs[bytes(self._setup.words)][1]
            users[self._block] -= 1
            if not users[self._block]:
                rp2.PIO(self._block).remove_program(program)

    def _park_pins(self) -> None:
        setup = self._setup
        Pin(setup.side_pin, Pin.OUT, value=setup.side_idle)
        for bit, number in enumerate(setup.out_pins):
            Pin(number, Pin.OUT, value=setup.out_idle >> bit & 1)
        if setup.set_pin is not None:
            Pin(setup.set_pin, Pin.OUT, value=0)
