"""Adafruit's own packages, unchanged, on Blinka and the simulator."""

import importlib

import pytest
from adafruit_led_animation.helper import PixelSubset
from adafruit_pixel_framebuf import PixelFramebuffer

from panel.support import make_panel, shown_levels

ORANGE = (255, 40, 0)
ANIMATIONS = {
    "Blink": (ORANGE,),
    "Chase": (ORANGE,),
    "ColorCycle": (),
    "Comet": (ORANGE,),
    "MulticolorComet": ([ORANGE, 0x0000FF],),
    "Pacman": (),
    "Pulse": (ORANGE,),
    "Rainbow": (),
    "RainbowChase": (),
    "RainbowComet": (),
    "RainbowSparkle": (),
    "Sparkle": (ORANGE,),
    "SparklePulse": (ORANGE,),
}


@pytest.mark.parametrize("order", ["RGB", "RGBW"])
@pytest.mark.parametrize("name", ANIMATIONS)
def test_led_animation(rig, name, order):
    module = importlib.import_module(
        "adafruit_led_animation.animation." + name.lower().replace("multicolorc", "multicolor_c")
    )
    panel = make_panel(16, order=order, gamma=1)
    animation = getattr(module, name)(panel, 0, *ANIMATIONS[name])
    for _ in range(12):
        assert animation.animate()
        panel.wait()
    animation.show()
    panel.wait()
    assert rig.display.frames >= 12
    assert rig.display.levels == [257 * value for pixel in panel for value in pixel]


def test_a_subset_sets_the_brightness(rig):
    panel = make_panel(5, gamma=1)
    part = PixelSubset(panel, 2, 4)
    part.brightness = 0.2
    part.fill(0xFF0000)
    assert shown_levels(rig, panel)[:15:3] == [0, 0, 13107, 13107, 0]


def test_pixel_framebuf(rig):
    panel = make_panel(4, 4, gamma=1, serpentine=True)
    canvas = PixelFramebuffer(panel, 4, 4, alternating=False)
    canvas.line(0, 0, 3, 3, 0x0000FF)
    canvas.display()
    canvas.pixel(3, 0, 0xFF0000)
    canvas.display()
    panel.wait()
    assert [index for index, level in enumerate(rig.display.levels) if level] == [2, 9, 20, 32, 38]
