"""Recognises a state machine that only makes a square wave, so that it need not be stepped."""

from typing import NamedTuple

_NOP = 0xA042  # mov y, y
_JMP_ALWAYS, _SET_PINS = 0x0000, 0xE000
_OPERATION_MASK = 0xE0E0
_SIDE_OPTIONAL, _SIDE_PINDIRS = 1 << 30, 1 << 29


class SquareWave(NamedTuple):
    pin: int
    rise_address: int  # of the instruction that takes the pin high
    high_cycles: int
    low_cycles: int
    addresses: frozenset[int]


def find_square_wave(machine, instructions: list[int]) -> SquareWave | None:
    """Return the wave if the loop at the wrap target does nothing but raise and lower one pin once."""
    steps: dict[int, tuple[dict[int, int], int]] = {}
    address = machine.wrap_bottom
    while address not in steps:
        word = instructions[address]
        step = _pin_levels_and_cycles(machine, word)
        if step is None:
            return None
        steps[address] = step
        if word & _OPERATION_MASK == _JMP_ALWAYS:
            address = word & 31
        else:
            address = machine.wrap_bottom if address == machine.wrap_top else (address + 1) % 32
    pins = {pin for levels, _ in steps.values() for pin in levels}
    if address != machine.wrap_bottom or len(pins) != 1:
        return None
    (pin,) = pins
    level = [levels[pin] for levels, _ in steps.values() if levels][-1]
    rises, cycles_at_level = [], [0, 0]
    for address, (levels, cycles) in steps.items():
        if levels.get(pin, level) > level:
            rises.append(address)
        level = levels.get(pin, level)
        cycles_at_level[level] += cycles
    if len(rises) != 1:
        return None
    return SquareWave(pin, rises[0], cycles_at_level[1], cycles_at_level[0], frozenset(steps))


def _pin_levels_and_cycles(machine, word: int) -> tuple[dict[int, int], int] | None:
    """Return None for an instruction that does more than drive pins and take time."""
    levels = {}
    if word & _OPERATION_MASK == _SET_PINS:
        levels = {machine.set_base + bit: word >> bit & 1 for bit in range(machine.set_count)}
    elif word & _OPERATION_MASK != _JMP_ALWAYS and word & 0xE0FF != _NOP:
        return None
    if machine.exec_ctrl & _SIDE_PINDIRS:
        return None
    field, delay_bits = word >> 8 & 31, 5 - machine.sideset_count
    optional = bool(machine.exec_ctrl & _SIDE_OPTIONAL)
    if not optional or field & 16:
        for bit in range(machine.sideset_count - optional):
            levels[machine.sideset_base + bit] = field >> delay_bits + bit & 1
    return levels, 1 + field % (1 << delay_bits)
