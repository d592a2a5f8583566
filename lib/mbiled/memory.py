"""Allocates the large buffers."""

import gc
import sys
from array import array

ITEM_BYTES = {"B": 1, "H": 2, "I": 4}
_MANY_ITEMS = 4096


def zeros(typecode: str, count: int) -> "array[int]":
    """The array is made in place, because a copy would need twice the RAM for a moment."""
    if sys.implementation.name != "micropython":
        return array(typecode, [0]) * count
    if typecode == "B":  # the same to MicroPython, and much quicker to make
        return bytearray(count)  # type: ignore[return-value]
    # It cannot multiply an array either. One that grows stays in its place for as long as no garbage is in its way.
    if count > _MANY_ITEMS:
        gc.collect()
    piece = bytes(min(count, 256) * ITEM_BYTES[typecode])
    items = array(typecode, piece[: count % 256 * ITEM_BYTES[typecode]])
    for _ in range(count // 256):
        items.extend(piece)  # this takes the bytes as they are
    return items


def repeat(view: memoryview, filled: int) -> None:
    """Fill a view with copies of its first `filled` items."""
    while filled < len(view):
        more = min(filled, len(view) - filled)
        view[filled : filled + more] = view[:more]
        filled += more


def shortage(what: str, needed_bytes: int, remedy: str) -> MemoryError:
    gc.collect()
    free = ""
    if hasattr(gc, "mem_free"):
        free = f", and {gc.mem_free()} are free" + (" but in small pieces" if gc.mem_free() > needed_bytes else "")
    return MemoryError(f"not enough RAM: {what} needs {needed_bytes} bytes{free}; {remedy}")
