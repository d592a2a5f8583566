"""The benchmark's half that runs on the board, under either runtime."""

import gc
import time

PINS = {"sdi": 2, "dclk": 13, "le": 14, "gclk": 15}
FAST = {"dclk_hz": 21_000_000}  # 20.83 MHz


def now_us():
    return time.ticks_us() if hasattr(time, "ticks_us") else time.monotonic_ns() // 1000


def heap_bytes():
    gc.collect()
    return gc.mem_alloc()


def import_bytes():
    before = heap_bytes()
    from mbiled import MBI5042, Panel  # noqa: F401

    return heap_bytes() - before


def make_panel(chips, width, height, chain=None, **keywords):
    from mbiled import MBI5042, Panel

    return Panel(MBI5042(chips, **dict(PINS, **dict(FAST, **(chain or {})))), width, height, **keywords)


def sustained_us(step, repeats):
    """The time of one `step`, after two that fill the pipeline."""
    gc.collect()
    step()
    step()
    began = now_us()
    for _ in range(repeats):
        step()
    return (now_us() - began) / repeats


def frames(make, repeats=4, changed_pixels=0):
    before, began = heap_bytes(), now_us()
    with make() as panel:
        result = {"setup_ms": (now_us() - began) / 1000, "heap_bytes": heap_bytes() - before}
        picture = bytes(range(256)) * (3 * len(panel) // 256)

        def whole_picture():
            panel.blit(picture)
            panel.show()

        def few_pixels():
            for index in range(changed_pixels):
                panel[100 * index] = (1, 2, 3)
            panel.show()

        step = few_pixels if changed_pixels else whole_picture
        result["frame_us"] = sustained_us(step, repeats)
        before = heap_bytes()
        step()
        result["garbage_bytes"] = gc.mem_alloc() - before
        result["limited"] = panel.limited
    return result


def streamed_us(make):
    """The time from one streamed frame to the next."""
    from mbiled_app.streaming import stream

    with make() as panel:
        times_us, show = [], panel.show

        def timed_show():
            times_us.append(now_us())
            show()

        panel.show = timed_show
        frames_shown = stream(panel, idle_s=0.2, hold=True).frames
    return (times_us[-1] - times_us[0]) / (frames_shown - 1)


def set_pixel_us(pixels):
    def hundred():
        for index in range(100):
            pixels[index] = (1, 2, 3)

    return sustained_us(hundred, 1) / 100


def neopixel_us():
    from machine import Pin
    from neopixel import NeoPixel

    return set_pixel_us(NeoPixel(Pin(22), 100))


def bit_banged_us_per_channel():
    """One output's word for 16 chips, as a plain driver sends it."""
    from machine import Pin

    sdi, dclk, le = (Pin(PINS[name], Pin.OUT) for name in ("sdi", "dclk", "le"))
    began = now_us()
    for chip in range(16):
        for bit in range(15, -1, -1):
            sdi.value(0xA5C3 >> bit & 1)
            if chip == 15 and bit == 0:
                le.value(1)
            dclk.value(1)
            dclk.value(0)
    le.value(0)
    return (now_us() - began) / 16
