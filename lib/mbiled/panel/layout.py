"""Where each pixel of the picture is: its LED's number along the chain."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

NO_LED = -1
_ARGUMENTS = (
    "order, gamma, brightness, white_balance, correction, max_ma, auto_write, colours_by, unused, channels, "
    "serpentine, rotation, mirror_x, mirror_y, tile, tile_serpentine, interleave, map"
)
# The arguments that other limits follow from.
_SIZE = ("width", "height", "rotation", "tile")
_OUTPUTS = ("chips", "sdi", "rows", "order", "colours_by", "unused", "channels", "width", "height", "map")


def leds(
    available: int,
    width: object,
    height: object,
    *,
    serpentine: object = False,
    rotation: object = 0,
    mirror_x: object = False,
    mirror_y: object = False,
    tile: object = None,
    tile_serpentine: object = False,
    interleave: object = 1,
    map: object = None,
    **unknown: object,
) -> "Iterator[int]":
    """Check the arguments now, and return the LED of each pixel, row by row.

    The steps, in order: mirror, turn clockwise, find the tile, find the place in the tile, look that up in `map`.
    """
    for name in unknown:
        raise checks.blame(name, f"{name} is not an argument of Panel; it takes {_ARGUMENTS}", (), TypeError)
    across, down = checks.whole("width", width, 1, 65535), checks.whole("height", height, 1, 65535)
    checks.flag("serpentine", serpentine)
    checks.flag("tile_serpentine", tile_serpentine)
    degrees = checks.choice("rotation", rotation, (0, 90, 180, 270))
    flip_x = checks.flag("mirror_x", mirror_x) != (degrees >= 180)
    flip_y = checks.flag("mirror_y", mirror_y) != (90 <= degrees <= 180)
    sideways = degrees % 180
    board = (down, across) if sideways else (across, down)
    sides = board if tile is None else checks.sequence("tile", tile, 2, 2)
    tile_width, tile_height = (checks.whole("tile", side, 1, 65535) for side in sides)
    if board[0] % tile_width or board[1] % tile_height:
        raise checks.refusal("tile", tile, f"a width and height that divide {board[0]} x {board[1]}", causes=_SIZE)
    step = checks.whole("interleave", interleave, 1, tile_height, _SIZE)
    if tile_height % step:
        raise checks.refusal("interleave", step, f"a number that divides the {tile_height} lines", causes=_SIZE)
    entries = () if map is None else _checked_map(map, across * down, available)
    if across * down > (available if map is None else 65535):
        message = f"width x height is {across * down} pixels, but the chain has outputs for {available}"
        raise checks.blame("width", message, _OUTPUTS)
    tiles_across, mapped = board[0] // tile_width, len(entries)

    def led(x: int, y: int) -> int:
        x, y = across - 1 - x if flip_x else x, down - 1 - y if flip_y else y
        if sideways:
            x, y = y, x
        tile_x, x = x // tile_width, x % tile_width
        tile_y, y = y // tile_height, y % tile_height
        if tile_serpentine and tile_y & 1:
            tile_x = tiles_across - 1 - tile_x
        if serpentine and y & 1:
            x = tile_width - 1 - x
        line = y % step * (tile_height // step) + y // step
        position = ((tile_y * tiles_across + tile_x) * tile_height + line) * tile_width + x
        return entries[position] if position < mapped else position

    return (led(x, y) for y in range(down) for x in range(across))


def _checked_map(map: object, pixels: int, available: int) -> "Sequence[int]":
    """As in WLED, positions past the end of a short map keep their own number."""
    entries = checks.sequence("map", map, 1, pixels, _SIZE)
    taken = bytearray(available)
    for position in range(pixels):
        listed = position < len(entries)
        name = f"map[{position}]" if listed else f"map[{position}], past its end,"
        led = checks.whole(name, entries[position] if listed else position, NO_LED, available - 1, _OUTPUTS)
        if led != NO_LED:
            if taken[led]:
                raise checks.blame(name, f"{name} is {led}, and so is map[{list(entries).index(led)}]")
            taken[led] = 1
    return entries  # type: ignore[return-value]  # checked in place: a copy would double its RAM
