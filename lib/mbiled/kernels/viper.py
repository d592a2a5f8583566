"""The kernels as native code for MicroPython on other CPUs than ARM: the RP2350's RISC-V cores, and PCs.

portable.py says what they do.
"""

# Viper has its own type names, and refuses `-> None`.
# ruff: noqa: F821, RUF046
# mypy: disable-error-code="name-defined, no-untyped-def, arg-type, assignment"

import micropython


@micropython.viper
def paint(levels: ptr16, slots: ptr16, values: object, tables: ptr16, colours: int):
    source = ptr8(values)
    count = int(len(values))
    for colour in range(colours):
        table = colour << 8
        index = colour
        while index < count:
            levels[slots[index]] = tables[table + source[index]]
            index += colours


@micropython.viper
def paint_corrected(levels: ptr16, slots: ptr16, values: object, tables: ptr32, colours: int, factors: ptr16):
    source = ptr8(values)
    count = int(len(values))
    for colour in range(colours):
        table = colour << 8
        index = colour
        while index < count:
            entry = tables[table + source[index]]
            factor = factors[index]
            product = uint((entry >> 8) * factor + ((entry & 255) * factor >> 8))  # at most 0xFFFF0000
            levels[slots[index]] = ((product >> 15) + 1) >> 1
            index += colours


@micropython.viper
def total(levels: ptr16, first: int, end: int, step: int) -> uint:
    result = 0
    while first < end:
        result += levels[first]
        first += step
    return uint(result)


@micropython.viper
def copy_runs(wire: ptr16, levels: ptr16, offsets: object, run: int, scale: int, shift: int):
    starts = ptr32(offsets)
    index = 0
    for number in range(int(len(offsets))):
        at = starts[number]
        end = index + run
        while index < end:
            wire[at] = levels[index] * scale >> 14 << shift
            index += 1
            at += 1


@micropython.viper
def spread_runs(wire: ptr8, words: ptr16, offsets: object, run: int, lanes: int, planes: int, plane_step: int):
    starts = ptr32(offsets)
    lane_words = int(len(offsets)) * run
    word_step = planes if plane_step == 1 else 1
    position = 0
    for number in range(int(len(offsets))):
        at = starts[number]
        for _ in range(run):
            for plane in range(4):  # with planes 4, 8 and 12 further on, one to each byte of `gathered`
                gathered = 0
                index = position + lanes * lane_words
                while index > position:
                    index -= lane_words
                    word = words[index] >> (3 - plane)
                    gathered = gathered << 1 | (word >> 12 & 1 | word & 0x100 | (word & 16) << 12 | (word & 1) << 24)
                target = plane
                while target < planes:
                    wire[at + target * plane_step] = gathered
                    gathered >>= 8
                    target += 4
            position += 1
            at += word_step


@micropython.viper
def brightest(values: object, rgb: ptr8):
    target = ptr8(values)
    for index in range(int(len(values))):
        largest = 0
        for colour in range(3):
            if rgb[3 * index + colour] > largest:
                largest = rgb[3 * index + colour]
        target[index] = largest


@micropython.viper
def widen(rgbw: object, rgb: ptr8):
    target = ptr32(rgbw)
    for index in range(int(len(rgbw)) >> 2):
        target[index] = rgb[3 * index] | rgb[3 * index + 1] << 8 | rgb[3 * index + 2] << 16
