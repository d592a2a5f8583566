"""A show is what a panel is to play, a picture file or text, before the panel's size is known."""

import itertools
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mbiled_host.pictures.images import Frame, load_frames
from mbiled_host.pictures.text import Text

# firmware/mbiled_app/show.py reads this, and describes it.
_HEADER = struct.Struct("<6s3H2I")
_ENTRY = struct.Struct("<2I")
_MAGIC, _VERSION = b"mbiled", 1
_LONGEST_FRAME_MS = 86_400_000  # well inside the range of a board's ticks


@dataclass(frozen=True)
class Picture:
    path: str | Path
    fit: str = "contain"


Show = Picture | Text


def frames_of(show: Show, width: int, height: int) -> list[Frame]:
    if isinstance(show, Text):
        return show.scroll(width, height).frames()
    return load_frames(show.path, width, height, show.fit)


def check(show: Show) -> None:
    """Refuses a bad file or text, before a board is disturbed to ask for its size."""
    frames_of(show, 1, 8)


def encode(show: Show, width: int, height: int) -> bytes:
    """The file that a board plays. Text is stored as its one wide picture, and a frame that recurs only once."""
    if isinstance(show, Text):
        scroll = show.scroll(width, height)
        starts, durations_s = [3 * left for left in scroll.lefts], [scroll.step_s] * len(scroll.lefts)
        line_pixels, pixels = scroll.strip.shape[1], scroll.strip.tobytes()
    else:
        frames = frames_of(show, width, height)
        stored: dict[bytes, int] = {}
        starts = [stored.setdefault(frame.pixels.tobytes(), len(stored) * frame.pixels.size) for frame in frames]
        durations_s = [frame.duration_s for frame in frames]
        line_pixels, pixels = width, b"".join(stored)
    first = _HEADER.size + _ENTRY.size * len(starts)
    entries = map(_ENTRY.pack, (first + start for start in starts), _whole_ms(durations_s))
    return _HEADER.pack(_MAGIC, _VERSION, width, height, 3 * line_pixels, len(starts)) + b"".join(entries) + pixels


def _whole_ms(durations_s: Sequence[float]) -> list[int]:
    """Rounds the frames' ends, not their lengths, so that the errors do not add up."""
    ends_ms = [round(1000 * end_s) for end_s in itertools.accumulate(durations_s, initial=0.0)]
    return [min(_LONGEST_FRAME_MS, end - start) for start, end in itertools.pairwise(ends_ms)]
