"""Lays out DMA buffers for the programs in pio/.

A segment is (fields before, number of elements of data, fields after). One lane packs 16 clocks into each "H"
element; several lanes take one "B" element for each clock.
"""

from array import array

from mbiled.kernels import FULL_SCALE, kernels
from mbiled.memory import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

Segment = tuple

# Kinds of segment. A command of n LE-high clocks is SHIFT + n.
READ = 0
SHIFT = 1
PLANE = 2


def length(segments: list[Segment]) -> int:
    return sum(len(before) + data + len(after) for before, data, after in segments)


def lay_out(typecode: str, segments: list[Segment]) -> "tuple[Any, array]":
    """Return a buffer with the fields filled in, and the offset of each segment's data, where it has any."""
    lead = len(segments[0][0]) & 1  # puts the data on a word boundary, where CircuitPython copies four times as fast
    buffer = memoryview(zeros(typecode, lead + length(segments)))[lead:]
    offsets = array("I")
    at = 0
    for before, data, after in segments:
        for index, field in enumerate(before):
            buffer[at + index] = field
        at += len(before)
        if data:
            offsets.append(at)
        at += data
        for field in after:
            buffer[at] = field
            at += 1
    return buffer, offsets


def elements(typecode: str, words: int) -> int:
    return words if typecode == "H" else 16 * words


def header(clocks: int, kind: int) -> tuple:
    return ((clocks - 1) >> 8, (clocks - 1) & 255, kind)


def message(typecode: str, segments: list[Segment], words: list[int], lanes: int) -> "Any":
    """A buffer whose one segment with data carries `words`: in the order they are sent, lane after lane."""
    buffer, offsets = lay_out(typecode, segments)
    run = len(words) // lanes
    if typecode == "H":
        kernels.copy_runs(buffer, array("H", words), offsets, run, FULL_SCALE, 0)
    else:
        kernels.spread_runs(buffer, array("H", words), offsets, run, lanes, 16, 1)
    return buffer
