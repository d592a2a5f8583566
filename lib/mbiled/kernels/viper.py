"""thumb.py and thumb_spread.py for MicroPython on other CPUs than ARM: the RP2350's RISC-V cores, and PCs.

portable.py says what they do. A job is a tuple, since viper has no closures.
"""

# Viper has its own type names, and refuses `-> None`.
# ruff: noqa: F821, RUF046
# mypy: disable-error-code="name-defined, no-untyped-def, arg-type, assignment, index"

from array import array

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.kernels.portable import Buffer, Dimmer, Shape, Step, Strip


def gatherer(
    sources: "Buffer", strips: "Sequence[Strip]", positions: int, tables: "Buffer", mixed: int, factors: "Buffer | None"
) -> "Step":
    numbers = array("I", [strips[-1][1] + 1, positions, mixed, len(strips), bool(factors)])
    for strip in strips:
        numbers.extend(array("I", strip))
    return _gather, (numbers, sources, tables, factors or sources)


def copier(offsets: "Buffer", runs: int, run: int, reads: bool) -> "Step":
    return _copy, (array("I", (runs, run, reads)), offsets)


def dimmer(offsets: "Buffer", run: int) -> "Dimmer":
    return _dim, (offsets, run)


def spreader(offsets: "Buffer", shape: "Shape") -> "Step":
    return _spread, (array("I", shape), offsets)


@micropython.viper
def _gather(job: object, chunk: int, words: ptr16, picture: ptr8):
    numbers, sources, factors = ptr32(job[0]), ptr16(job[1]), ptr16(job[3])
    table, wide_table = ptr16(job[2]), ptr32(job[2])
    positions, mixed = numbers[1], numbers[2]
    for strip in range(numbers[3]):
        at = 5 + 4 * strip
        first = (chunk * numbers[0] + numbers[at + 1]) * positions
        for position in range(positions):
            source = sources[first + position]
            index = picture[source + numbers[at + 2]] + 256 * (source % mixed if mixed else numbers[at + 3])
            if numbers[4]:
                entry, factor = wide_table[index], factors[source + numbers[at + 2]]
                product = uint((entry >> 8) * factor + ((entry & 255) * factor >> 8))  # at most 0xFFFF0000
                words[numbers[at] * positions + position] = ((product >> 15) + 1) >> 1
            else:
                words[numbers[at] * positions + position] = table[index]


@micropython.viper
def _copy(job: object, chunk: int, words: ptr16, buffer: ptr16):
    numbers, offsets = ptr32(job[0]), ptr32(job[1])
    runs, run = numbers[0], numbers[1]
    for index in range(runs):
        near, far = index * run, offsets[chunk * runs + index]
        for at in range(run):
            if numbers[2]:
                words[near + at] = buffer[far + at]
            else:
                buffer[far + at] = words[near + at]


@micropython.viper
def _dim(job: object, scale: int, buffer: ptr16):
    offsets, run = ptr32(job[0]), int(job[1])
    for index in range(int(len(job[0]))):
        for at in range(offsets[index], offsets[index] + run):
            buffer[at] = buffer[at] * scale >> 14


@micropython.viper
def _spread(job: object, chunk: int, words: ptr16, wire: ptr8):
    shape, offsets = ptr32(job[0]), ptr32(job[1])
    runs, run, planes = shape[0], shape[1], shape[3]
    positions = runs * run
    for position in range(positions):
        at = offsets[chunk * runs + position // run] + position % run * shape[4]
        for bank in range((shape[2] + 7) >> 3):
            for bit in range(4):  # with bits 4, 8 and 12 further on, one to each byte of `gathered`
                gathered = 0
                for track in range(8):
                    word = words[(8 * bank + track) * positions + position] >> bit
                    gathered |= (word & 1 | (word & 16) << 4 | (word & 0x100) << 8 | (word & 0x1000) << 12) << track
                plane = planes - 1 - bit
                while plane >= 0:
                    wire[(at + plane * shape[5]) * shape[6] + bank] = gathered
                    gathered >>= 8
                    plane -= 4


@micropython.viper
def rescale(words: object, scale: int, shift: int):
    target = ptr16(words)
    for index in range(int(len(words))):
        target[index] = target[index] * scale >> 14 << shift


@micropython.viper
def total(words: ptr16, count: int) -> uint:
    result = 0
    for index in range(count):
        result += words[index]
    return uint(result)


@micropython.viper
def scale_curve(table: object, curve: ptr32, top: int, wide: bool):
    narrow_table, wide_table = ptr16(table), ptr32(table)
    for index in range(256):
        high, low = curve[index] >> 15, curve[index] & 0x7FFF
        product = high * (top >> 15) + (high * (top & 0x7FFF) + low * (top >> 15) >> 15) + 1
        if wide:
            wide_table[index] = (product >> 5) + 1 >> 1
        else:
            narrow_table[index] = (product >> 13) + 1 >> 1


@micropython.viper
def copy_bytes(target: ptr8, first: int, source: ptr8, count: int):
    for index in range(count):
        target[first + index] = source[index]
