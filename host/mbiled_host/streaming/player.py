"""Sends an animation to a receiver as Adalight frames, each at its time."""

import time
from collections.abc import Callable, Iterable

from mbiled_host.pictures.images import Frame

_REPEAT_S = 0.4  # a picture that stays is sent again, or the receiver would go idle


def adalight(rgb: bytes) -> bytes:
    high, low = divmod(len(rgb) // 3 - 1, 256)
    return b"Ada" + bytes((high, low, high ^ low ^ 0x55)) + rgb


def play(frames: Iterable[Frame], send: Callable[[bytes], None], limit_s: float) -> None:
    """Returns when the last frame has had its time, or after `limit_s`.

    Times count from the start, so a slow link costs frames and not pace. The last frame is never left out.
    """
    end_s = time.monotonic()
    stop_s = end_s + limit_s
    missed = None
    for frame in frames:
        end_s = min(end_s + frame.duration_s, stop_s)
        missed = packet = adalight(frame.pixels.tobytes())
        while (now_s := time.monotonic()) < end_s:
            send(packet)
            missed = None
            time.sleep(max(0, min(now_s + _REPEAT_S, end_s) - time.monotonic()))
        if end_s == stop_s:
            break
    if missed:
        send(missed)
