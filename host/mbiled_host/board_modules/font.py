"""The letters of the simulated framebuf, drawn in font.txt. As on a board, each has a cell of 8 x 8 pixels."""

import functools
from pathlib import Path

CELL_PX = 8
_FIRST, _UNKNOWN = 32, 127
_LETTERS_IN_A_BAND = 16


@functools.cache
def points(code: int) -> list[tuple[int, int]]:
    band, column = divmod((code if _FIRST <= code < _UNKNOWN else _UNKNOWN) - _FIRST, _LETTERS_IN_A_BAND)
    rows = [line.split()[column] for line in _bands()[band].splitlines()]
    return [(1 + x, y) for y, row in enumerate(rows) for x, mark in enumerate(row) if mark == "#"]


@functools.cache
def _bands() -> list[str]:
    return Path(__file__).with_name("font.txt").read_text().split("\n\n")
