"""The points of framebuf's shapes, rounded as MicroPython rounds them."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

Point = tuple[int, int]


def line(start: Point, end: Point) -> Iterator[Point]:
    """A point for each step along the longer axis. A half rounds towards the end."""
    steps = max(abs(end[0] - start[0]), abs(end[1] - start[1]), 1)

    def along(first: int, last: int, step: int) -> int:
        distance = (2 * abs(last - first) * step + steps) // (2 * steps)
        return first + distance if last > first else first - distance

    return ((along(start[0], end[0], step), along(start[1], end[1], step)) for step in range(steps + 1))


def quarter_ellipse(x_radius: int, y_radius: int) -> list[Point]:
    if x_radius == y_radius == 0:
        return [(0, 0)]
    return [*_steep_arc(x_radius, y_radius), *((x, y) for y, x in _steep_arc(y_radius, x_radius))]


def _steep_arc(a: int, b: int) -> Iterator[Point]:
    """From (a, 0) until the slope is 45 degrees. Of x and x - 1, it takes the one nearer to the curve."""

    def excess(x: int, y: int) -> int:
        return (b * x) ** 2 + (a * y) ** 2 - (a * b) ** 2

    x, y = a, 0
    while b * b * x >= a * a * y:
        yield x, y
        y += 1
        x -= excess(x, y) + excess(x - 1, y) > 0


def outline(corners: Sequence[Point]) -> Iterator[Point]:
    for start, end in _edges(corners):
        yield from line(start, end)


def area(corners: Sequence[Point]) -> Iterator[Point]:
    """By the even-odd rule. No edge counts as crossing its last row, so its points in that row are added."""
    edges = _edges(corners)
    for start, end in edges:
        yield from line(start, end) if start[1] == end[1] else [max(start, end, key=lambda corner: corner[1])]
    rows = [y for _, y in corners]
    for y in range(min(rows, default=0), max(rows, default=0)):
        crossings = sorted(_crossing(start, end, y) for start, end in edges if (start[1] > y) != (end[1] > y))
        for left, right in zip(crossings[::2], crossings[1::2], strict=True):
            yield from ((x, y) for x in range(left, right + 1))


def _edges(corners: Sequence[Point]) -> list[tuple[Point, Point]]:
    """Last corner first: a line's rounding depends on its direction."""
    return [(corner, corners[index - 1]) for index, corner in enumerate(corners)]


def _crossing(start: Point, end: Point, y: int) -> int:
    """A board works in 32nds of a pixel, and cuts fractions towards zero."""
    shift = math.trunc(Fraction(32 * (end[0] - start[0]) * (y - start[1]), end[1] - start[1]))
    return math.trunc(start[0] + (shift + 16) / 32)
