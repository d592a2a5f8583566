"""Runs a set of kernels beside the portable ones on random data. It runs on a board too."""

from array import array

from mbiled.kernels import portable

_state = [1]


def _random(typecode, count, below):
    """A third of the values are at an end of the range."""
    values = array(typecode)
    for _ in range(count):
        _state[0] = _state[0] * 75 % 65537
        values.append((0, below - 1)[_state[0] & 1] if _state[0] % 3 == 0 else _state[0] * 257 % below)
    return values


def _cases():
    for colours in (1, 3, 4):
        count = 5 * colours
        slots, values = array("H", [(7 * at + 3) % 23 for at in range(count)]), _random("B", count, 256)
        yield (
            "paint",
            _random("H", 24, 65536),
            slots,
            values,
            array("H", range(65535, 65535 - 256 * colours, -1)),
            colours,
        )
        tables = array("I", range(1 << 24, (1 << 24) - 16001 * 256 * colours, -16001))
        yield "paint_corrected", _random("H", 24, 65536), slots, values, tables, colours, _random("H", count, 65536)
    full = array("I", [1 << 24] * 256)
    yield "paint_corrected", array("H", [1, 1]), array("H", [0, 1]), bytearray(2), full, 1, array("H", [65535, 0])
    for first, step in ((0, 1), (2, 3)):
        yield "total", _random("H", 40, 65536), first, 39, step
    for scale, shift, below in ((16384, 0, 65536), (16384, 6, 1024), (9999, 0, 65536), (0, 4, 4096)):
        yield "copy_runs", _random("H", 20, 65536), _random("H", 13, below), array("I", [1, 7, 15]), 4, scale, shift
    for lanes, planes, plane_step in ((1, 12, 5), (2, 16, 1), (3, 10, 1), (6, 1, 5), (7, 5, 3), (8, 16, 1)):
        words = _random("H", 4 * lanes + 1, 65536)
        yield "spread_runs", _random("B", 128, 256), words, array("I", [3, 66]), 2, lanes, planes, plane_step
    yield "brightest", bytearray(9), bytearray(_random("B", 27, 256))
    yield "widen", bytearray(b"\xff" * 20), bytearray(_random("B", 15, 256))


def differences(kernels):
    """Return the number of cases, and the name of each in which the results or the written buffer differ."""
    count, found = 0, []
    for case in _cases():
        ours, theirs = case[1][:], case[1][:]
        result = getattr(kernels, case[0])(ours, *case[2:])
        if result != getattr(portable, case[0])(theirs, *case[2:]) or bytes(ours) != bytes(theirs):
            found.append(case[0])
        count += 1
    return count, found
