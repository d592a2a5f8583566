"""CircuitPython has no native code: it takes the portable kernels, and hands transposition to its C modules."""

from array import array

from mbiled.kernels import portable
from mbiled.kernels.portable import brightest, copy_runs, paint, paint_corrected, total, widen

try:
    from bitops import bit_transpose
    from ulab import numpy as np

    HAS_ULAB = True
except ImportError:  # a few small builds lack them
    HAS_ULAB = False

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.kernels.portable import Buffer

__all__ = ("brightest", "copy_runs", "paint", "paint_corrected", "spread_runs", "total", "widen")


def spread_runs(
    wire: "Buffer", words: "Buffer", offsets: "Buffer", run: int, lanes: int, planes: int, plane_step: int
) -> None:
    if not HAS_ULAB:
        portable.spread_runs(wire, words, offsets, run, lanes, planes, plane_step)
        return
    lane_words = len(offsets) * run
    high_byte_first = array("H", bytearray(2 * max(lanes, 2) * lane_words))  # bitops refuses a single lane
    memoryview(high_byte_first)[: lanes * lane_words] = memoryview(words)[: lanes * lane_words]
    np.frombuffer(high_byte_first, dtype=np.uint16).byteswap(inplace=True)
    clocks = bytearray(16 * lane_words)
    bit_transpose(high_byte_first, clocks, max(lanes, 2))

    by_word = np.frombuffer(clocks, dtype=np.uint8).reshape((lane_words, 16))
    for index, offset in enumerate(offsets):
        first = index * run
        if planes == 16 and plane_step == 1:
            memoryview(wire)[offset : offset + 16 * run] = memoryview(clocks)[16 * first : 16 * (first + run)]
        elif plane_step == 1:
            target = np.frombuffer(wire, dtype=np.uint8, count=run * planes, offset=offset)
            target.reshape((run, planes))[:, :] = by_word[first : first + run, :planes]
        else:
            for plane in range(planes):
                target = np.frombuffer(wire, dtype=np.uint8, count=run, offset=offset + plane * plane_step)
                target[:] = by_word[first : first + run, plane]
