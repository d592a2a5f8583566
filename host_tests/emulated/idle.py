"""Puts the CPU to sleep when it spins in a loop that only an interrupt can end, as at CircuitPython's prompt."""

from rp2040py.memory_map import RAM_START_ADDRESS
from rp2040py.rp2040 import RP2040

_CYCLE_NS = 8
_LONGEST_LOOP_INSTRUCTIONS = 400
_SIO_GPIO_IN = 0x004


def sleep_if_spinning(mcu: RP2040) -> bool:
    """Run a few instructions. If they restore every register and all RAM, and use no peripheral, sleep instead."""
    core, sio = mcu.core, mcu.sio
    if core.waiting or core.pm or core.ipsr or _dma_writes_ram(mcu):
        return False
    registers = memoryview(core.registers)
    start_registers, start_flags, start_ram = registers.tolist(), core.apsr, bytes(mcu.sram)
    start_address = registers[15]
    accesses = []
    peripherals, read_sio, write_sio = mcu.peripherals, sio.read_uint32, sio.write_uint32

    class WatchedBus:
        def get(self, key: int):
            accesses.append(key)
            return peripherals.get(key)

    def watched_read(offset: int) -> int:
        if offset == _SIO_GPIO_IN:
            accesses.append(offset)
        return read_sio(offset)

    def watched_write(offset: int, value: int) -> None:
        if offset < 0x100:  # below the spin locks
            accesses.append(offset)
        write_sio(offset, value)

    execute, tick = core.execute_instruction, mcu.clock.tick
    sio.read_uint32, sio.write_uint32 = watched_read, watched_write
    bus = WatchedBus()
    try:
        for _ in range(_LONGEST_LOOP_INSTRUCTIONS):
            mcu.peripherals = bus
            cycles = execute()
            mcu.peripherals = peripherals  # DMA's accesses, made from alarms, do not count
            tick(cycles * _CYCLE_NS)
            if accesses or core.waiting or core.ipsr:
                return False
            if registers[15] == start_address and registers.tolist() == start_registers and core.apsr == start_flags:
                interrupt_due = core.pending_interrupts & core.enabled_interrupts or core.pending_pend_sv
                core.waiting = not (core.pm or interrupt_due) and bytes(mcu.sram) == start_ram
                return core.waiting
        return False
    finally:
        mcu.peripherals = peripherals
        del sio.read_uint32, sio.write_uint32


def _dma_writes_ram(mcu: RP2040) -> bool:
    return any(channel.active and channel._write_addr >> 28 == RAM_START_ADDRESS >> 28 for channel in mcu.dma.channels)
