"""Where each pixel of the picture is: its LED's number along the chain."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

NO_LED = -1
_ARGUMENTS = (
    "order, gamma, brightness, white_balance, correction, max_ma, auto_write, colours_by, unused, channels, "
    "serpentine, rotation, mirror_x, mirror_y, tile, tile_serpentine, interleave, map"
)


def leds(
    available: int,
    width: int,
    height: int,
    *,
    serpentine: bool = False,
    rotation: int = 0,
    mirror_x: bool = False,
    mirror_y: bool = False,
    tile: "Any" = None,
    tile_serpentine: bool = False,
    interleave: int = 1,
    map: "Any" = None,
    **unknown: object,
) -> "Iterator[int]":
    """Check the arguments now, and return the LED of each pixel, row by row.

    The steps, in order: mirror, turn clockwise, find the tile, find the place in the tile, look that up in `map`.
    """
    for name in unknown:
        raise TypeError(f"{name} is not an argument of Panel; it takes {_ARGUMENTS}")
    checks.whole("width", width, 1, 65535)
    checks.whole("height", height, 1, 65535)
    checks.flag("serpentine", serpentine)
    checks.flag("mirror_x", mirror_x)
    checks.flag("mirror_y", mirror_y)
    checks.flag("tile_serpentine", tile_serpentine)
    sideways = checks.choice("rotation", rotation, (0, 90, 180, 270)) % 180
    board = (height, width) if sideways else (width, height)
    tile_width, tile_height = board if tile is None else checks.sequence("tile", tile, 2, 2)
    if board[0] % checks.whole("tile", tile_width, 1, 65535) or board[1] % checks.whole("tile", tile_height, 1, 65535):
        raise checks.refusal("tile", tile, f"a width and height that divide {board[0]} x {board[1]}")
    if tile_height % checks.whole("interleave", interleave, 1, tile_height):
        raise checks.refusal("interleave", interleave, f"a number that divides the {tile_height} lines")
    if map is not None:
        _check_map(checks.sequence("map", map, 1, width * height), width * height, available)
    if width * height > (available if map is None else 65535):
        raise ValueError(f"width x height is {width * height} pixels, but the chain has outputs for {available}")
    tiles_across, mapped = board[0] // tile_width, 0 if map is None else len(map)
    flip_x, flip_y = mirror_x != (rotation >= 180), mirror_y != (90 <= rotation <= 180)

    def led(x: int, y: int) -> int:
        x, y = width - 1 - x if flip_x else x, height - 1 - y if flip_y else y
        if sideways:
            x, y = y, x
        tile_x, x = x // tile_width, x % tile_width
        tile_y, y = y // tile_height, y % tile_height
        if tile_serpentine and tile_y & 1:
            tile_x = tiles_across - 1 - tile_x
        if serpentine and y & 1:
            x = tile_width - 1 - x
        line = y % interleave * (tile_height // interleave) + y // interleave
        position = ((tile_y * tiles_across + tile_x) * tile_height + line) * tile_width + x
        return map[position] if position < mapped else position

    return (led(x, y) for y in range(height) for x in range(width))


def _check_map(entries: "Any", pixels: int, available: int) -> None:
    """As in WLED, positions past the end of a short map keep their own number."""
    taken = bytearray(available)
    for position in range(pixels):
        listed = position < len(entries)
        name = f"map[{position}]" if listed else f"map ends early, and so pixel {position}"
        led = checks.whole(name, entries[position] if listed else position, NO_LED, available - 1)
        if led != NO_LED:
            if taken[led]:
                raise ValueError(f"{name} is {led}, and so is map[{list(entries).index(led)}]")
            taken[led] = 1
