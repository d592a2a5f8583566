"""Allocation of the large buffers."""

import gc
from array import array

ITEM_BYTES = {"B": 1, "H": 2, "I": 4}


def zeros(typecode: str, count: int) -> array:
    return array(typecode, bytearray(count * ITEM_BYTES[typecode]))


def shortage(what: str, needed_bytes: int) -> MemoryError:
    gc.collect()
    free = f", and {gc.mem_free()} are free" if hasattr(gc, "mem_free") else ""
    return MemoryError(f"not enough RAM: {what} needs {needed_bytes} bytes in large pieces{free}")
