"""Runs a set of kernels beside the portable ones on random data. It runs on a board too."""

from array import array

from mbiled.kernels import portable

CASES = 59
_state = [1]


def _random(typecode, count, below):
    """A third of the values are at an end of the range."""
    values = array(typecode)
    for _ in range(count):
        _state[0] = _state[0] * 75 % 65537
        values.append((0, below - 1)[_state[0] & 1] if _state[0] % 3 == 0 else _state[0] * 16411 % below)
    return values


def _steps():
    """The name of a kernel that makes a step, its arguments, the words, and the step's buffer."""
    picture = _random("B", 28, 256)
    tables, wide = array("H", range(65535, 64511, -1)), array("I", range(1 << 24, (1 << 24) - 16001 * 1024, -16001))
    apart, together = [(0, 0, 0, 0), (2, 1, 0, 0)], [(2, 0, 1, 1), (0, 0, 0, 0), (1, 0, 2, 2)]
    for strips, mixed in ((apart, 0), (apart, 3), (apart, 4), (together, 0)):
        sources = _random("H", 20, 25)
        yield "gatherer", (sources, strips, 5, tables, mixed, None), _random("H", 15, 65536), picture
        yield "gatherer", (sources, strips, 5, wide, mixed, _random("H", 28, 65536)), _random("H", 15, 65536), picture
    for strips in (apart, together):
        yield "merger", (_random("H", 20, 25), strips, 5, 24), _random("H", 15, 65536), _random("H", 31, 65536)
    for reads in (False, True):
        yield "copier", (array("I", [0, 0, 1, 9]), 2, 4, reads), _random("H", 8, 65536), _random("H", 15, 65536)
    # Tracks, planes, the steps from word to word and from plane to plane, the element, and a chunk's two offsets.
    for tracks, planes, word_step, plane_step, typecode, offsets in (
        (1, 12, 1, 5, "B", (3, 66)),
        (2, 16, 16, 1, "B", (4, 72)),
        (8, 16, 16, 1, "B", (0, 64)),
        (8, 16, 16, 1, "B", (3, 66)),
        (3, 10, 10, 1, "B", (3, 66)),
        (6, 1, 1, 5, "B", (3, 66)),
        (6, 8, 1, 7, "B", (3, 66)),
        (7, 5, 1, 3, "B", (3, 66)),
        (12, 16, 16, 1, "H", (3, 66)),
        (9, 9, 1, 4, "H", (3, 66)),
        (19, 3, 1, 4, "I", (3, 66)),
    ):
        shape = (2, 3, tracks, planes, word_step, plane_step, {"B": 1, "H": 2, "I": 4}[typecode])
        padded = _random("H", 6 * tracks, 65536) + array("H", [0] * (-tracks % 8 * 6))
        arguments = (array("I", (0, 0, offsets[0], offsets[1])), shape)
        yield "spreader", arguments, (padded, 6 * tracks), _random(typecode, 128, 256)
        yield "unspreader", arguments, (padded, 6 * tracks), _random(typecode, 128, 1 << tracks)


def _calls():
    for scale, shift, below in ((16384, 6, 1024), (9999, 0, 65536), (0, 4, 4096), (256, 0, 65536)):
        yield "rescale", _random("H", 13, below), scale, shift
    for count in (1, 40):
        yield "total", _random("H", count, 65536), count
        yield "weighted_total", _random("H", count, 65536), _random("H", 43, 513), 3
    curve = _random("I", 255, 1 << 30) + array("I", [1 << 30])
    for top in (0, 255 << 14, 123456789, (1 << 30) - (1 << 14)):
        yield "scale_curve", array("H", [0] * 256), curve, top, False
        yield "scale_curve", array("I", [0] * 256), curve, top, True
    for first, count in ((0, 37), (4, 32), (3, 20), (8, 0)):
        yield "copy_bytes", bytearray(b"\xff" * 40), first, bytes(_random("B", count, 256)), count
    yield "brightest", bytearray(9), bytearray(_random("B", 27, 256))
    yield "widen", bytearray(b"\xff" * 28), 1, bytearray(_random("B", 15, 256))


def _dimmings():
    for scale in (0, 9999, 16383):
        yield "dimmer", (array("I", [1, 9, 14]), 4), scale, _random("H", 19, 65536)


def _stepped(kernels, name, arguments, words, buffer):
    words, count = words if isinstance(words, tuple) else (words, len(words))
    words, buffer = words[:], buffer[:]
    function, job = getattr(kernels, name)(*arguments)
    function(job, 1, memoryview(words)[:count], buffer)
    return bytes(words), bytes(buffer)


def _dimmed(kernels, name, arguments, scale, buffer):
    buffer = buffer[:]
    function, job = getattr(kernels, name)(*arguments)
    function(job, scale, buffer)
    return bytes(buffer)


def _called(kernels, name, written, *arguments):
    written = written[:]
    result = getattr(kernels, name)(written, *arguments)
    return bytes(written), result if name.endswith("total") else None


def differences(kernels):
    """Return the number of cases, and the name and number of each whose results or buffers differ."""
    count, found = 0, []
    for run, cases in ((_stepped, _steps()), (_called, _calls()), (_dimmed, _dimmings())):
        for case in cases:
            if run(kernels, *case) != run(portable, *case):
                found.append((case[0], count))
            count += 1
    return count, found
