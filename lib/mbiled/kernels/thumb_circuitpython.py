"""Lets CircuitPython call the Thumb kernels, although it has no native code of its own yet.

It lays out a built-in function in RAM, and has `memorymap` write that object's address into a list. This relies on how
CircuitPython stores its objects, which is not documented. So it runs only on versions whose source was read, and it
confirms each layout by reading before it relies on it. Otherwise it raises ImportError, and plain Python takes over.
"""

import os
import sys
from array import array

from memorymap import AddressRange

from mbiled.kernels.thumb_code import KERNELS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sized
    from typing import Any

_SRAM = 0x20000000
_UNKNOWN = "this build of CircuitPython stores its objects in an unknown way, or in PSRAM"


def _check_allowed() -> None:
    try:
        is_off = str(os.getenv("MBILED_NATIVE", 1)).lower() in ("0", "false")
    except ValueError:  # older versions cannot read `false`
        is_off = True
    if is_off:
        raise ImportError("MBILED_NATIVE in settings.toml switches them off")
    version = tuple(sys.implementation.version[:3])
    if not ((9, 2, 0) <= version <= (9, 2, 9) or (10, 0, 0) <= version <= (10, 2, 1)):
        raise ImportError("they need CircuitPython 9.2.0 to 10.2.1")


def is_in_sram(address: int, size_bytes: int) -> bool:
    return 0 <= address - _SRAM <= _sram_bytes - size_bytes


def _checked_items(sample: "Sized", second_word: int | None, first_item: int) -> int:
    """Where its items are. py/objarray.h: type, typecode, length, items. py/objlist.h: type, room, length, items."""

    def words_at(address: int) -> "array[int]":
        if not is_in_sram(address, 16):
            raise ImportError(_UNKNOWN)
        return array("I", _sram[address - _SRAM : address - _SRAM + 16])

    kind, second, length, items = words_at(id(sample))
    is_known = kind == id(type(sample)) and second_word in (None, second & 255) and length == len(sample)
    if not (is_known and words_at(items)[0] == first_item):
        raise ImportError(_UNKNOWN)
    return items


def _object_at(address: int) -> "Any":
    _sram[_list_item : _list_item + 4] = address.to_bytes(4, "little")
    return _list[0]


def word_at(address: int) -> int:
    """Reads any address. `memorymap` does not reach all of the flash."""
    _window_object[3] = address
    return _window[0]


def address(buffer: "array[int] | bytearray") -> int:
    return word_at(id(buffer) + 12)


def new_object(kind: type, *fields: int) -> "Any":
    """An object of a built-in type, made without its constructor. The collector keeps it like any other."""
    words = array("I", (id(kind),) + fields)
    return _object_at(address(words))


def copy_bytes(target: memoryview, first: int, source: "bytes | bytearray | memoryview", count: int) -> None:
    """As in portable.py: a user's picture never reaches the machine code."""
    try:
        target[first : first + count] = source
    except ValueError:
        raise TypeError("the picture must be of bytes; this memoryview has wider items")


_check_allowed()
_sram_bytes = 0x82000 if sys.platform.upper().startswith("RP235") else 0x42000
try:
    _sram = AddressRange(start=_SRAM, length=_sram_bytes)
except ValueError:
    raise ImportError(_UNKNOWN)
_list: "list[object]" = [array]
_list_item = _checked_items(_list, None, id(array)) - _SRAM
_checked_items(bytearray((1, 2, 3, 4)), 1, 0x04030201)
_window_object = array("I", (id(array), ord("I"), 1, 0))
# An array of one word, which can be moved to any address.
_window = _object_at(_checked_items(_window_object, ord("I"), id(array)))

# py/obj.h: a built-in function of one argument is its type and the address of its code, which is odd on ARM.
# The integer 0, which the entry code returns, is stored as 1.
if not (word_at(id(len)) == id(type(len)) and word_at(id(len) + 4) & 1 and id(0) == 1):
    raise ImportError(_UNKNOWN)
_entry = bytearray(KERNELS["circuitpython_entry"])
call = new_object(type(len), address(_entry) + 1)
del KERNELS, _check_allowed, _checked_items  # so that the board can forget them
