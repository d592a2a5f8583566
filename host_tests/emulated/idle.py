"""Finds out whether the CPU only spins, so that the time can be skipped instead of emulated."""

import contextlib
from collections.abc import Iterator

from rp2040py.memory_map import RAM_START_ADDRESS
from rp2040py.rp2040 import RP2040

_CYCLE_NS = 8
_LONGEST_LOOP_INSTRUCTIONS = 400
_TIMER, _SIO = 0x40054, 0xD0000  # as keys of mcu.peripherals
_SIO_GPIO_IN, _SIO_DIVIDER = 0x004, 0x060  # the GPIO outputs lie between them


def sleep_if_spinning(mcu: RP2040) -> None:
    """Run a few instructions. If they restore every register and all RAM, and use no peripheral, only an interrupt
    can end the loop, so sleep until one comes. CircuitPython waits like this at its prompt."""
    core = mcu.core
    if core.waiting or core.pm or core.ipsr or _dma_writes_ram(mcu):
        return
    registers = memoryview(core.registers)
    start_address, start_state, start_ram = registers[15], (registers.tolist(), core.apsr), bytes(mcu.sram)
    with contextlib.closing(_step(mcu)) as steps:
        for used in steps:
            if used or core.waiting or core.ipsr:
                return
            if registers[15] == start_address and (registers.tolist(), core.apsr) == start_state:
                interrupt_due = core.pending_interrupts & core.enabled_interrupts or core.pending_pend_sv
                core.waiting = not (core.pm or interrupt_due) and bytes(mcu.sram) == start_ram
                return


def is_watching_the_timer(mcu: RP2040) -> bool:
    """Run a few instructions, and return whether they go round a loop whose only peripheral is the timer."""
    core = mcu.core
    if core.waiting:
        return False
    places = set()
    with contextlib.closing(_step(mcu)) as steps:
        for used in steps:
            if used not in (None, _TIMER) or core.waiting or core.ipsr:
                return False
            if used:
                if (core.pc, core.lr, core.sp) in places:
                    return True
                places.add((core.pc, core.lr, core.sp))
    return False


def _step(mcu: RP2040) -> Iterator[int | None]:
    """Execute instructions one by one, and yield the peripheral that each used."""
    sio, peripherals = mcu.sio, mcu.peripherals
    read_sio, write_sio = sio.read_uint32, sio.write_uint32
    used = None

    class WatchedBus:
        def get(self, key: int):
            nonlocal used
            used = key
            return peripherals.get(key)

    def watched_read(offset: int) -> int:
        nonlocal used
        used = _SIO if offset == _SIO_GPIO_IN else None
        return read_sio(offset)

    def watched_write(offset: int, value: int) -> None:
        nonlocal used
        used = _SIO if offset < _SIO_DIVIDER else None
        write_sio(offset, value)

    execute, tick, bus = mcu.core.execute_instruction, mcu.clock.tick, WatchedBus()
    sio.read_uint32, sio.write_uint32 = watched_read, watched_write
    try:
        for _ in range(_LONGEST_LOOP_INSTRUCTIONS):
            used, mcu.peripherals = None, bus
            cycles = execute()
            mcu.peripherals = peripherals  # DMA's accesses, made from alarms, do not count
            tick(cycles * _CYCLE_NS)
            yield used
    finally:
        mcu.peripherals = peripherals
        del sio.read_uint32, sio.write_uint32


def _dma_writes_ram(mcu: RP2040) -> bool:
    return any(channel.active and channel._write_addr >> 28 == RAM_START_ADDRESS >> 28 for channel in mcu.dma.channels)
