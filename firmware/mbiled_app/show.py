"""Plays the picture, animation or text that `mbiled deploy` stored, straight from flash.

The file's numbers are little-endian:

    header    "mbiled", version, width, height (16 bits each), bytes from one line to the next, frames (32 each)
    frames    for each: where in the file its top left pixel is, and its milliseconds (32 bits each)
    pixels    RGB. Frames may share them: those of scrolling text are parts of one wide picture
"""

import struct

from mbiled import checks
from mbiled_app import SHOW_PATH, clock, pieces

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel

_HEADER, _HEADER_BYTES = "<6s3H2I", 20
_ENTRY_BYTES = 8
_LONGEST_SLEEP_MS = 1000


def play(panel: "Panel", seconds: "float | None" = None, path: str = SHOW_PATH) -> None:
    """Repeat the show for `seconds`, or for ever. The last frame stays lit."""
    left_ms = None if seconds is None else round(1000 * checks.number("seconds", seconds, 0, 86_400))
    with Player(panel, path) as player:
        player.run(left_ms)


class Player:
    """Call `advance()` again and again. If the panel cannot keep up, frames are left out and the pace stays."""

    def __init__(self, panel: "Panel", path: str = SHOW_PATH) -> None:
        self._panel = panel
        self._path = path
        self._file = open(path, "rb")  # noqa: SIM115
        try:
            line_bytes = self._read_header()
        except BaseException:
            self.close()
            raise
        is_one_line = line_bytes == 3 * panel.width
        self._line_bytes = line_bytes
        self._lines = 1 if is_one_line else panel.height
        self._piece, self._firsts = pieces.cover(len(panel) if is_one_line else panel.width)
        self._entry = bytearray(_ENTRY_BYTES)
        self.rewind()

    def __enter__(self) -> "Player":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def rewind(self) -> None:
        self._frame = -1
        self._left_ms = 0  # of this frame, at `_then_ms`
        self._then_ms = 0

    def run(self, left_ms: "int | None") -> None:
        then_ms = clock.ticks_ms()
        while True:
            wait_ms = min(self.advance(), _LONGEST_SLEEP_MS)
            if left_ms is not None:
                now_ms = clock.ticks_ms()
                left_ms, then_ms = left_ms - clock.between_ms(then_ms, now_ms), now_ms
                if left_ms <= wait_ms:
                    clock.sleep_ms(left_ms)
                    return
            clock.sleep_ms(wait_ms)

    def advance(self) -> int:
        """Show the frame that is due, unless it is showing. Return the milliseconds until the next one."""
        now_ms = clock.ticks_ms()
        if self._frame >= 0:
            self._left_ms -= clock.between_ms(self._then_ms, now_ms)
        self._then_ms = now_ms
        if self._left_ms <= 0:
            while self._left_ms <= 0:
                self._frame = (self._frame + 1) % self.frames
                self._read(_HEADER_BYTES + _ENTRY_BYTES * self._frame, self._entry)
                self._left_ms += max(1, self._number(4))
            self._draw(self._number(0))
        return max(0, self._left_ms - clock.between_ms(now_ms, clock.ticks_ms()))

    def _read_header(self) -> int:
        header = bytearray(_HEADER_BYTES)
        self._read(0, header)
        magic, version, width, height, line_bytes, self.frames = struct.unpack(_HEADER, header)
        if magic != b"mbiled" or version != 1 or not self.frames:
            raise self._refusal("is not a show that this mbiled can play")
        if (width, height) != (self._panel.width, self._panel.height):
            raise self._refusal(f"is for {width} x {height}, not {self._panel.width} x {self._panel.height}")
        return line_bytes

    def _draw(self, start: int) -> None:
        panel, piece = self._panel, self._piece
        for line in range(self._lines):
            for first in self._firsts:
                self._read(start + line * self._line_bytes + 3 * first, piece)
                pieces.put(panel, piece, line * panel.width + first)
        panel.show()

    def _read(self, at: int, buffer: bytearray) -> None:
        self._file.seek(at)
        if self._file.readinto(buffer) != len(buffer):
            raise self._refusal("is cut short")

    def _number(self, at: int) -> int:
        """struct would allocate a tuple."""
        entry = self._entry
        return entry[at] | entry[at + 1] << 8 | entry[at + 2] << 16 | entry[at + 3] << 24

    def _refusal(self, fault: str) -> ValueError:
        return ValueError(f"{self._path} {fault}; store it again with `mbiled deploy --show` or `--text`")
