"""Lays out DMA buffers for the programs in pio/.

A segment is (fields before, number of elements of data, fields after). A packed wire has 16 clocks of one lane in
each element; any other has one clock in each, with a bit for every track.
"""

from mbiled.memory import ITEM_BYTES, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterator, Sequence

    from mbiled.ports.setup import Setup

    Segment = tuple[Sequence[int], int, Sequence[int]]

# Kinds of segment. A command of n LE-high clocks is SHIFT + n.
READ = 0
SHIFT = 1
PLANE = 2


def header(clocks: int, kind: int) -> tuple[int, ...]:
    return ((clocks - 1) >> 8, (clocks - 1) & 255, kind)


def elements(data: "Setup", words: int) -> int:
    return words if data.packed else 16 * words


def command(data: "Setup", le_clocks: int, meet: bool = False) -> "Segment":
    """A command on its own, padded in front to 16 clocks."""
    return (header(16 - le_clocks, SHIFT + le_clocks) + (0,) * elements(data, 1) + (int(meet),), 0, ())


def words_then(data: "Setup", words: int, le_clocks: int, meet: bool = False) -> "Segment":
    """Words, with a command over their last bits."""
    return (header(16 * words - le_clocks, SHIFT + le_clocks), elements(data, words), (int(meet),))


def length(segments: "list[Segment]") -> int:
    return sum(len(before) + data + len(after) for before, data, after in segments)


def lead(data: "Setup", segments: "list[Segment]") -> int:
    """Elements to leave out before a frame, to put its data on a word boundary, which the kernels fill faster."""
    return -len(segments[0][0]) % (4 // ITEM_BYTES[data.typecode])


def data_offsets(segments: "list[Segment]", at: int) -> "Iterator[int]":
    for before, data, after in segments:
        if data:
            yield at + len(before)
        at += len(before) + data + len(after)


def write_fields(buffer: "array[int]", segments: "list[Segment]", at: int) -> int:
    """Leave the data as it is, and return the end."""
    for before, data, after in segments:
        for field in before:
            buffer[at] = field
            at += 1
        at += data
        for field in after:
            buffer[at] = field
            at += 1
    return at


def message(data: "Setup", segments: "list[Segment]", lanes: "Sequence[Sequence[int]]" = ()) -> "array[int]":
    """A buffer whose one segment with data carries each lane's words, in the order that they are sent."""
    buffer = zeros(data.typecode, length(segments))
    write_fields(buffer, segments, 0)
    for first in data_offsets(segments, 0):
        for pin, words in zip(data.out_pins, lanes):
            track = 1 << pin - min(data.out_pins)
            for index, word in enumerate(words):
                if data.packed:
                    buffer[first + index] = word
                elif word:
                    for clock in range(16):
                        buffer[first + 16 * index + clock] |= track * (word >> 15 - clock & 1)
    return buffer
