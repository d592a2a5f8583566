"""The kernels in plain Python: the definition of each, and what CircuitPython runs where it has nothing faster."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Buffer = Any  # an array, bytearray or memoryview


def paint(levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer", colours: int) -> None:
    """Look each byte up in its colour's 256-entry table, and store the level in that byte's slot."""
    for colour in range(colours):
        table = memoryview(tables)[colour * 256 :]
        for index in range(colour, len(values), colours):
            levels[slots[index]] = table[values[index]]


def paint_corrected(
    levels: "Buffer", slots: "Buffer", values: "Buffer", tables: "Buffer", colours: int, factors: "Buffer"
) -> None:
    """`paint` with a factor for each byte. Table entries have 8 fraction bits and factors 16, so it rounds once."""
    for colour in range(colours):
        table = memoryview(tables)[colour * 256 :]
        for index in range(colour, len(values), colours):
            levels[slots[index]] = ((table[values[index]] * factors[index] >> 23) + 1) >> 1


def total(levels: "Buffer", first: int, end: int, step: int) -> int:
    if step == 1:
        return sum(memoryview(levels)[first:end])
    return sum(levels[index] for index in range(first, end, step))


def copy_runs(wire: "Buffer", levels: "Buffer", offsets: "Buffer", run: int, scale: int, shift: int) -> None:
    """Copy `run` levels to each offset in turn, times scale / 2**14 (rounded down) and shifted left."""
    source, target = memoryview(levels), memoryview(wire)
    first = 0
    for offset in offsets:
        if scale == 1 << 14 and not shift:
            target[offset : offset + run] = source[first : first + run]
        else:
            for index in range(run):
                wire[offset + index] = levels[first + index] * scale >> 14 << shift
        first += run


def spread_runs(
    wire: "Buffer", words: "Buffer", offsets: "Buffer", run: int, lanes: int, planes: int, plane_step: int
) -> None:
    """Turn the top `planes` bits of each word into as many bytes, MSB first, with lane k in bit k.

    The lanes lie end to end in `words`. With a `plane_step` of 1 a word's bytes follow each other; otherwise they
    are that far apart, and the words of a run follow each other in each plane.
    """
    lane_words = len(offsets) * run
    word_step = planes if plane_step == 1 else 1
    for position in range(lane_words):
        at = offsets[position // run] + position % run * word_step
        for plane in range(planes):
            byte = 0
            for lane in range(lanes):
                byte |= (words[lane * lane_words + position] >> (15 - plane) & 1) << lane
            wire[at + plane * plane_step] = byte


def brightest(values: "Buffer", rgb: "Buffer") -> None:
    """Reduce each RGB pixel to its largest component."""
    for index in range(len(values)):
        values[index] = max(rgb[3 * index], rgb[3 * index + 1], rgb[3 * index + 2])


def widen(rgbw: "Buffer", rgb: "Buffer") -> None:
    """Copy RGB pixels to RGBW ones, with white off."""
    for index in range(len(rgb) // 3):
        rgbw[4 * index : 4 * index + 3] = rgb[3 * index : 3 * index + 3]
        rgbw[4 * index + 3] = 0
