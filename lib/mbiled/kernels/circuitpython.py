"""CircuitPython has no native code, but its C modules can transpose and shift. portable.py says what these do."""

from mbiled.kernels import portable

try:
    from bitops import bit_transpose
    from ulab import numpy as np

    HAS_ULAB = True
except ImportError:  # a few small builds lack them
    HAS_ULAB = False

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from mbiled.kernels.portable import Buffer, Shape, Step


def rescale(words: "Buffer", scale: int, shift: int) -> None:
    if HAS_ULAB and scale == 1 << 14:
        view = np.frombuffer(words, dtype=np.uint16)
        view *= 1 << shift
    else:
        portable.rescale(words, scale, shift)


def spreader(offsets: "Buffer", shape: "Shape") -> "Step":
    if not HAS_ULAB:
        return portable.spreader(offsets, shape)
    positions, tracks = shape[0] * shape[1], shape[2]
    eight_tracks, clocks = bytearray(16 * positions), bytearray(16 * positions)
    as_words, by_clock = np.frombuffer(eight_tracks, dtype=np.uint16), np.frombuffer(clocks, dtype=np.uint8)

    def spread(job: object, chunk: int, words: "Buffer", wire: "Buffer") -> None:
        wire_bytes = np.frombuffer(wire, dtype=np.uint8)
        for bank in range((tracks + 7) // 8):
            size = 2 * positions * min(8, tracks - 8 * bank)
            source = memoryview(words).cast("B")[16 * positions * bank :]
            memoryview(eight_tracks)[:size] = source[:size]
            if tracks > 8 and size < len(eight_tracks):
                as_words[size // 2 :] = 0
            as_words.byteswap(inplace=True)
            bit_transpose(eight_tracks, clocks, 8)
            for on_wire, in_clocks in _pieces(offsets, shape, chunk, bank):
                if on_wire[2] == in_clocks[2] == 1:
                    memoryview(wire)[on_wire[0] : on_wire[1]] = memoryview(clocks)[in_clocks[0] : in_clocks[1]]
                else:
                    piece = by_clock[in_clocks[0] : in_clocks[1] : in_clocks[2]]
                    wire_bytes[on_wire[0] : on_wire[1] : on_wire[2]] = piece

    return spread, None


def unspreader(offsets: "Buffer", shape: "Shape") -> "Step":
    """Transposing twice gives the start back, but for the order of the tracks and of each one's bits."""
    if not HAS_ULAB:
        return portable.unspreader(offsets, shape)
    positions, tracks = shape[0] * shape[1], shape[2]
    first, second = bytearray(16 * positions), bytearray(16 * positions)
    by_clock, regrouped = np.frombuffer(first, dtype=np.uint8), np.frombuffer(second, dtype=np.uint8)

    def unspread(job: object, chunk: int, words: "Buffer", wire: "Buffer") -> None:
        wire_bytes, word_bytes = np.frombuffer(wire, dtype=np.uint8), np.frombuffer(words, dtype=np.uint8)
        for bank in range((tracks + 7) // 8):
            by_clock[:] = 0
            for on_wire, in_clocks in _pieces(offsets, shape, chunk, bank):
                by_clock[in_clocks[0] : in_clocks[1] : in_clocks[2]] = wire_bytes[on_wire[0] : on_wire[1] : on_wire[2]]
            for bit in range(8):
                regrouped[2 * positions * bit : 2 * positions * (bit + 1)] = by_clock[7 - bit :: 8]
            bit_transpose(second, first, 8)
            for track in range(min(8, tracks - 8 * bank)):
                at = 2 * positions * (8 * bank + track)
                word_bytes[at : at + 2 * positions] = by_clock[7 - track :: 8]
        np.frombuffer(words, dtype=np.uint16).byteswap(inplace=True)

    return unspread, None


def _pieces(offsets: "Buffer", shape: "Shape", chunk: int, bank: int) -> "Iterator[tuple[tuple[int, ...], ...]]":
    """Slices of the wire's bytes, each with its slice of a chunk's clocks, which are 16 for each position."""
    runs, run, _, planes, word_step, plane_step, item_bytes = shape
    for index in range(runs):
        at, first, end = offsets[chunk * runs + index] * item_bytes + bank, 16 * run * index, 16 * run * (index + 1)
        if planes == word_step == 16:
            yield (at, at + (16 * run - 1) * item_bytes + 1, item_bytes), (first, end, 1)
            continue
        step = word_step * item_bytes
        for plane in range(planes):
            start = at + plane * plane_step * item_bytes
            yield (start, start + (run - 1) * step + 1, step), (first + 16 - planes + plane, end, 16)
