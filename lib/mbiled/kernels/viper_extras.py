"""The kernels that only some panels need, for MicroPython on any CPU. portable.py says what they do."""

# Viper has its own type names, and refuses `-> None`.
# ruff: noqa: F821, RUF046
# mypy: disable-error-code="name-defined, no-untyped-def, arg-type, assignment, index"

from array import array

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.kernels.portable import Buffer, Shape, Step, Strip


def merger(sources: "Buffer", strips: "Sequence[Strip]", positions: int, no_source: int) -> "Step":
    numbers = array("I", [strips[-1][1] + 1, positions, no_source, len(strips)])
    for strip in strips:
        numbers.extend(array("I", strip[:2]))
    return _merge, (numbers, sources)


def unspreader(offsets: "Buffer", shape: "Shape") -> "Step":
    return _unspread, (array("I", shape), offsets)


@micropython.viper
def _merge(job: object, chunk: int, words: object, levels: ptr16):
    numbers, sources, fresh = ptr32(job[0]), ptr16(job[1]), ptr16(words)
    own, positions, no_source = chunk * int(len(words)), numbers[1], numbers[2]
    for strip in range(numbers[3]):
        at = numbers[4 + 2 * strip] * positions
        first = (chunk * numbers[0] + numbers[5 + 2 * strip]) * positions
        for source in range(first, first + positions):
            if sources[source] == no_source:
                fresh[at] = levels[own + at]
            else:
                levels[own + at] = fresh[at]
            at += 1


@micropython.viper
def _unspread(job: object, chunk: int, words: ptr16, wire: ptr8):
    shape, offsets = ptr32(job[0]), ptr32(job[1])
    runs, run, step = shape[0], shape[1], shape[5] * shape[6]
    position = 0
    for track in range(shape[2]):
        bit = track & 7
        for index in range(runs):
            first = offsets[chunk * runs + index] * shape[6] + (track >> 3)
            for _ in range(run):
                word, at, end = 0, first, first + shape[3] * step
                while at < end:
                    word = word << 1 | wire[at] >> bit & 1
                    at += step
                words[position] = word
                position += 1
                first += shape[4] * shape[6]


@micropython.viper
def weighted_total(words: object, weights: ptr16, first: int) -> uint:
    source = ptr16(words)
    high = 0
    low = 0
    for index in range(int(len(words))):
        high += (source[index] >> 9) * weights[first + index]
        low += (source[index] & 511) * weights[first + index]
        high += low >> 9
        low &= 511
    return uint(high + (low + 511 >> 9))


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
def widen(rgbw: ptr32, first_pixel: int, rgb: object):
    source = ptr8(rgb)
    for index in range(int(len(rgb)) // 3):
        rgbw[first_pixel + index] = source[3 * index] | source[3 * index + 1] << 8 | source[3 * index + 2] << 16
