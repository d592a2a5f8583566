"""Lays out DMA buffers for the programs in pio/, and sends those that carry commands between two frames.

A buffer is a row of segments: see plan.pyi and pio/segments.inc. A command is a number of clocks while LE is high.
On a packed wire each element holds 16 clocks of one lane. Otherwise it holds one clock, with a bit for each track.
"""

from mbiled.chain.plan import Segment
from mbiled.memory import ITEM_BYTES, zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterator, Sequence

    from mbiled.chain.frames import Frames
    from mbiled.chain.plan import Config, Setup

# Kinds of segment. A command of n clocks with LE high is SHIFT + n.
READ = 0
SHIFT = 1
PLANE = 2

_SET_PINS = 0xE000  # RP2040 datasheet, 3.4.10


def header(clocks: int, kind: int) -> tuple[int, ...]:
    return ((clocks - 1) >> 8, (clocks - 1) & 255, kind)


def elements(packed: bool, words: int) -> int:
    return words if packed else 16 * words


def command(packed: bool, le_clocks: int, handshake: bool = False) -> Segment:
    """A command on its own, padded in front to 16 clocks."""
    return Segment(header(16 - le_clocks, SHIFT + le_clocks), elements(packed, 1), 0, (int(handshake),))


def words_then(packed: bool, words: int, le_clocks: int, handshake: bool = False) -> Segment:
    """Words, with a command over their last bits."""
    return Segment(header(16 * words - le_clocks, SHIFT + le_clocks), 0, elements(packed, words), (int(handshake),))


def of_frame(config: "Config") -> "list[Segment]":
    return [config.segments[index] for index in config.segment_order]


def length(segments: "Sequence[Segment]") -> int:
    return sum(len(header) + padding + data + len(trailer) for header, padding, data, trailer in segments)


def lead(typecode: str, segments: "Sequence[Segment]") -> int:
    """Elements to leave out before a frame, to put its data on a word boundary, which the kernels fill faster."""
    return -next(data_offsets(segments, 0)) % (4 // ITEM_BYTES[typecode])


def data_offsets(segments: "Sequence[Segment]", at: int) -> "Iterator[int]":
    for header, padding, data, trailer in segments:
        at += len(header) + padding
        if data:
            yield at
        at += data + len(trailer)


def write_fields(buffer: "array[int]", segments: "Sequence[Segment]", at: int) -> int:
    """Write the headers and trailers from `at` on, and return the end. Padding and data stay as they are."""
    for header, padding, data, trailer in segments:
        for field in header:
            buffer[at] = field
            at += 1
        at += padding + data
        for field in trailer:
            buffer[at] = field
            at += 1
    return at


def lay_out(storage: "Sequence[array[int]]", typecode: str, segments: "Sequence[Segment]") -> "tuple[memoryview, ...]":
    """Write a frame's fields into each buffer, and return the part of each that DMA is to send."""
    first = lead(typecode, segments)
    return tuple(memoryview(buffer)[first : write_fields(buffer, segments, first)] for buffer in storage)


def message(data_sm: "Setup", segments: "Sequence[Segment]", lanes: "Sequence[Sequence[int]]" = ()) -> "array[int]":
    """A buffer to send once. If a segment has data, that is each lane's words, in the order that they are sent."""
    buffer = zeros(data_sm.typecode, length(segments))
    write_fields(buffer, segments, 0)
    for first in data_offsets(segments, 0):
        for pin, words in zip(data_sm.out_pins, lanes):
            track = 1 << pin - min(data_sm.out_pins)
            for index, word in enumerate(words):
                if data_sm.packed:
                    buffer[first + index] = word
                elif word:
                    for clock in range(16):
                        buffer[first + 16 * index + clock] |= track * (word >> 15 - clock & 1)
    return buffer


def write_config(frames: "Frames") -> None:
    """Send the pending config, or else the present one again. After Ctrl-C at any point, it can be run again."""
    plan, old = frames.plan, frames.config
    new = frames.pending_config or old
    frames.pause()
    if new.segments != old.segments:  # the chips are to load frames with other commands
        frames.buffers = lay_out(frames.storage, plan.data_sm.typecode, of_frame(new))
    counting_bits = plan.commands.counting_bits
    stops_gclk = new is not old and any((one ^ other) & counting_bits for one, other in zip(old.words, new.words))
    if stops_gclk:
        frames.run_gclk(False)
    for register, commands in enumerate(plan.commands.writes if new.words else ()):
        send_commands(frames, commands, [word >> 16 * register & 0xFFFF for word in new.words])
    if stops_gclk:
        frames.run_gclk(True)
    frames.config = new
    frames.pending_config = None


def send_commands(frames: "Frames", commands: "Sequence[int]", words: "Sequence[int]" = ()) -> None:
    """`words` has one for each chip, nearest first, lane after lane. The last command lies over their last bits."""
    plan = frames.plan
    data_sm, chips = plan.data_sm, plan.shape.chips
    lanes = [list(reversed(words[first : first + chips])) for first in range(0, len(words), chips)]
    parts = [command(data_sm.packed, le_clocks) for le_clocks in commands]
    if words:
        parts[-1] = words_then(data_sm.packed, chips, commands[-1])
    if plan.commands.counts_le:
        frames.send(message(data_sm, parts, lanes))
        return
    for le_clocks, part in zip(commands, parts):
        clocks = tuple(message(data_sm, [part], lanes)[len(part.header) : -len(part.trailer)])
        if plan.commands.write_follows_words and commands in plan.commands.writes:
            clocks += (0,) * le_clocks
        _send_raising_le(frames, le_clocks, clocks)


def _send_raising_le(frames: "Frames", le_clocks: int, clocks: tuple[int, ...]) -> None:
    """latch.pio has no room to count clocks while LE is high, so the CPU raises LE between two plain shifts."""
    machine, setup = frames.pause(), frames.plan.data_sm
    if setup.set_pin is not None and setup.set_pin in setup.driven_gaps:  # LE is among the lanes: each clock writes it
        le_bit = 1 << setup.set_pin - min(setup.out_pins)
        clocks = clocks[:-le_clocks] + tuple(element | le_bit for element in clocks[-le_clocks:])
    try:
        for part, le_after in ((clocks[:-le_clocks], 1), (clocks[-le_clocks:], 0)):
            part = header(len(part), SHIFT) + part
            buffer = zeros(setup.typecode, len(part))
            for at, element in enumerate(part):
                buffer[at] = element
            frames.send(buffer)
            machine.run(_SET_PINS | le_after)
    finally:
        machine.run(_SET_PINS)
