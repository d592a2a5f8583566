"""Finds, claims and sets up MicroPython's state machines and DMA channels."""

import errno
import sys
from array import array

import rp2
from machine import Pin, mem32

from mbiled.memory import ITEM_BYTES
from mbiled.ports import NO_DMA_CHANNEL
from mbiled.ports.micropython import DmaMachine, close, programs
from mbiled.start import NO_PROGRAM_MEMORY, NO_STATE_MACHINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.chain.plan import Setup
    from mbiled.ports import Claim, Machine

FIRST_WRITE_STALLS_OTHERS = False

# RP2040 datasheet, 3.7 and 2.5.7. The RP2350 has the same offsets.
_PIO_CTRL = 0x50200000
_PIO_STRIDE = 0x100000
_SM_CLKDIV = 0xC8
_SM_PINCTRL = 0xDC
_SM_STRIDE = 0x18
_WRAP_TOP_BIT = 12
_WRAP_TARGET_BIT = 7
_OUT_COUNT_BIT = 20
_READ_ADDR_TRIG = 15  # index in DMA.registers
_RX_DREQ = 4


def start(claimed: "list[Claim]", setups: "Sequence[Setup]", prelude: "array[int] | None") -> "list[Machine]":
    """See `_start_machines` in hardware.py."""
    problem = NO_STATE_MACHINE
    for block in range(3 if "RP2350" in sys.implementation._machine else 2):  # a radio takes the last block first
        free = _free_state_machines(block, len(setups))
        if len(free) < len(setups):
            continue
        machines = [_machine(setup, block, index) for setup, index in zip(setups, free)]
        claimed.extend(machines)
        _stop_stray_channels(machines[0].channels)
        try:
            loaded = [_reserve(machine, setup, block) for machine, setup in zip(machines, setups)]
            for machine, setup, program, index in zip(machines, setups, loaded, free):
                _set_up(machine, setup, program)
                _connect_channels(machine, setup, 8 * block + index)
            for word in prelude or ():
                machines[0].run(word)
            for machine in machines:
                machine.sm.active(1)
            return list(machines)
        except OSError as error:
            for machine in machines:
                machine.deinit()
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


def _stop_stray_channels(channels: "list[rp2.DMA]") -> None:
    """A soft reset may free a channel that still waits to feed a state machine, with what is now someone else's RAM."""
    try:
        while True:
            channels.append(rp2.DMA())
    except OSError:
        close(channels)


def _machine(setup: "Setup", block: int, index: int) -> DmaMachine:
    registers = _PIO_CTRL + block * _PIO_STRIDE + index * _SM_STRIDE + _SM_CLKDIV
    return DmaMachine(setup.typecode, rp2.PIO(block), rp2.StateMachine(4 * block + index), registers)


def _reserve(machine: DmaMachine, setup: "Setup", block: int) -> list[object]:
    """Take all that can run out, before any pin moves. Return the list that rp2 knows the program by."""
    machine.program_key = key = (block, setup.words)
    if key not in programs:
        program = rp2.PIOASMEmit().prog
        program[0] = array("H", setup.words)
        programs[key] = (program, [])
    program, users = programs[key]
    users.append(machine)
    if program[1 + block] == -1:  # not loaded
        machine.block.add_program(program)
    machine.idle_pc = program[1 + block]  # type: ignore[assignment]  # where the loader put it
    if setup.typecode:
        machine.feed = _claim_channel(machine)
        machine.restart = _claim_channel(machine) if setup.loops else machine.feed
        if setup.in_pins:
            machine.drain = _claim_channel(machine)
    return program


def _claim_channel(machine: DmaMachine) -> "rp2.DMA":
    machine.channels.append(rp2.DMA())
    return machine.channels[-1]


def _set_up(machine: DmaMachine, setup: "Setup", program: list[object]) -> None:
    """The list's layout is private, but in every version it ends with the five items that PIOASMEmit makes."""
    sm = machine.sm
    for number in setup.in_pins:
        Pin(number, Pin.IN, Pin.PULL_UP)
    first_out = min(setup.out_pins or (0,))
    out_levels = [(number, setup.out_idle >> number - first_out & 1) for number in setup.out_pins]
    set_levels = [] if setup.set_pin is None else [(setup.set_pin, 0)]
    machine.idle_levels = [(setup.side_pin, setup.side_idle)] + out_levels + set_levels
    for number, level in out_levels:  # one at a time, as a set pin: out_init would take the gaps too
        program[-5:] = rp2.PIOASMEmit(set_init=rp2.PIO.OUT_LOW + level).prog[-5:]
        sm.init(program, set_base=Pin(number))
    program[-5:] = rp2.PIOASMEmit(
        set_init=None if setup.set_pin is None else rp2.PIO.OUT_LOW,
        sideset_init=rp2.PIO.OUT_LOW + setup.side_idle,
        out_shiftdir=rp2.PIO.SHIFT_RIGHT if setup.typecode and not setup.packed else rp2.PIO.SHIFT_LEFT,
        autopull=bool(setup.typecode),
        pull_thresh=setup.pull_bits,
        fifo_join=rp2.PIO.JOIN_NONE if setup.in_pins else rp2.PIO.JOIN_TX,
    ).prog[-5:]
    program[-5] = (len(setup.words) // 2 - 1) << _WRAP_TOP_BIT | setup.wrap_target << _WRAP_TARGET_BIT
    sm.init(
        program,
        sideset_base=Pin(setup.side_pin),
        set_base=None if setup.set_pin is None else Pin(setup.set_pin),
        out_base=Pin(first_out) if setup.out_pins else None,
        in_base=Pin(setup.in_pins[0]) if setup.in_pins else None,
    )
    if setup.out_pins:
        mem32[machine.registers - _SM_CLKDIV + _SM_PINCTRL] |= max(setup.out_pins) - first_out + 1 << _OUT_COUNT_BIT
    machine.set_divider(setup.divider)


def _connect_channels(machine: DmaMachine, setup: "Setup", tx_dreq: int) -> None:
    if not setup.typecode:
        return
    feed, restart = machine.feed, machine.restart
    size = ITEM_BYTES[setup.typecode] >> 1
    ctrl = _control_word(feed, size=size, inc_write=False, treq_sel=tx_dreq, chain_to=restart.channel, high_pri=1)
    feed.config(write=machine.sm, ctrl=ctrl)
    if setup.loops:
        ctrl = _control_word(restart, inc_read=False, inc_write=False)
        restart.config(read=machine.loop_address, write=feed.registers[_READ_ADDR_TRIG:], count=1, ctrl=ctrl)
    if setup.in_pins:
        machine.drain_ctrl = _control_word(machine.drain, size=1, inc_read=False, treq_sel=tx_dreq + _RX_DREQ)
        machine.drain.config(read=machine.sm, ctrl=machine.drain_ctrl)


def _control_word(channel: "rp2.DMA", **fields: int) -> int:
    """On an RP2350, MicroPython 1.24 and 1.25 put the channel's number in the ring's bits, and not in chain_to."""
    fields.setdefault("chain_to", channel.channel)
    return channel.pack_ctrl(ring_size=0, ring_sel=0, **fields)
