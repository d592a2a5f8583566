"""Where each pixel of the picture is: (x, y) -> the LED's number along the chain."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NO_LED = -1


class Layout:
    """The steps, in order: mirror, rotate, find the tile, find the place in the tile, look that up in `map`."""

    def __init__(
        self,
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
    ) -> None:
        self._width = checks.whole("width", width, 1, 65535)
        self._height = checks.whole("height", height, 1, 65535 // width)
        self._serpentine = checks.flag("serpentine", serpentine)
        self._rotation = checks.choice("rotation", rotation, (0, 90, 180, 270))
        self._mirror_x = checks.flag("mirror_x", mirror_x)
        self._mirror_y = checks.flag("mirror_y", mirror_y)
        self._tile_serpentine = checks.flag("tile_serpentine", tile_serpentine)
        board = (height, width) if self._rotation % 180 else (width, height)
        self._tile = board if tile is None else checks.sequence("tile", tile, 2, 2)
        for tile_size, board_size in zip(self._tile, board):
            if board_size % checks.whole("tile", tile_size, 1, board_size):
                raise checks.refusal("tile", tile, f"a width and height that divide {board[0]} x {board[1]}")
        self._tiles_across = board[0] // self._tile[0]
        self._interleave = checks.whole("interleave", interleave, 1, self._tile[1])
        if self._tile[1] % interleave:
            raise checks.refusal("interleave", interleave, f"a number that divides the {self._tile[1]} lines")
        self._map = None if map is None else checks.sequence("map", map, 1, width * height)

    def check(self, leds: int) -> None:
        """Refuse a layout that needs an LED the chain lacks, or uses one twice."""
        pixels = self._width * self._height
        if self._map is None:
            if pixels > leds:
                raise ValueError(f"width x height is {pixels} pixels, but the chain's outputs make only {leds}")
            return
        taken = bytearray(leds)
        for position in range(pixels):
            name = f"map[{position}]" if position < len(self._map) else f"pixel {position}, past the end of map,"
            led = checks.whole(name, self._mapped(position), NO_LED, leds - 1)
            if led != NO_LED:
                if taken[led]:
                    raise ValueError(f"{name} is {led}, and so is map[{list(self._map).index(led)}]")
                taken[led] = 1

    def led(self, x: int, y: int) -> int:
        last_x, last_y = self._width - 1, self._height - 1
        if self._mirror_x:
            x = last_x - x
        if self._mirror_y:
            y = last_y - y
        if self._rotation:  # the picture turns clockwise
            x, y = ((last_y - y, x), (last_x - x, last_y - y), (y, last_x - x))[self._rotation // 90 - 1]
        tile_width, tile_height = self._tile
        tile_x, x = divmod(x, tile_width)
        tile_y, y = divmod(y, tile_height)
        if self._tile_serpentine and tile_y & 1:
            tile_x = self._tiles_across - 1 - tile_x
        if self._serpentine and y & 1:
            x = tile_width - 1 - x
        line = y % self._interleave * (tile_height // self._interleave) + y // self._interleave
        return self._mapped(((tile_y * self._tiles_across + tile_x) * tile_height + line) * tile_width + x)

    def _mapped(self, position: int) -> int:
        """As in WLED, positions past the end of a short map keep their own number."""
        return self._map[position] if self._map and position < len(self._map) else position
