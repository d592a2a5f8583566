"""What NeoPixel programs do, beside adafruit_pixelbuf's PC twin. firmware/test_panel.py has the boards' own."""

import pytest
from adafruit_pixelbuf import PixelBuf

from panel.support import make_panel


class Pixels(PixelBuf):
    def _transmit(self, buffer):
        pass


@pytest.mark.parametrize("order", ["GRB", "RGBW"])
def test_the_same_members(rig, order):
    ours, theirs = make_panel(3, 2, order=order), Pixels(6, byteorder=order)
    assert (ours.n, ours.bpp, ours.byteorder) == (len(theirs), theirs.bpp, theirs.byteorder)


@pytest.mark.parametrize("value", [0x102030, [0x102030, (1, 2, 3), 7]])
def test_the_same_slices(rig, value):
    ours, theirs = make_panel(6), Pixels(6, byteorder="RGB")
    ours[1::2] = theirs[1::2] = value
    assert list(ours) == [tuple(pixel) for pixel in theirs[:]]


@pytest.mark.parametrize(
    ("order", "flat", "pixels"),
    [
        ("RGB", bytes(range(6)), [(0, 1, 2), (3, 4, 5)]),
        ("RGBW", range(8), [(0, 1, 2, 3), (4, 5, 6, 7)]),
        ("RGBW", [0, 1, 2, 3, 4, 5], [(0, 1, 2, 0), (3, 4, 5, 0)]),
    ],
)
def test_a_slice_takes_flat_values(rig, order, flat, pixels):
    panel = make_panel(3, order=order)
    panel[1:] = flat
    assert panel[1:] == pixels


@pytest.mark.parametrize("step", [0.05, -0.05])
def test_brightness_is_clamped_alike(rig, step):
    ours, theirs = make_panel(1, brightness=float(step < 0)), Pixels(1, brightness=float(step < 0))
    for _ in range(22):
        ours.brightness += step
        theirs.brightness += step
    assert ours.brightness == pytest.approx(theirs.brightness) == float(step > 0)


@pytest.mark.parametrize("brightness", [2, 50, 255, float("nan")])
def test_a_percentage_or_a_byte_is_still_refused(rig, brightness):
    with pytest.raises(ValueError, match="from 0 to 1"):
        make_panel(1).brightness = brightness


def test_blit_takes_some_pixels_from_an_index(rig):
    panel = make_panel(3)
    panel.blit(bytes(range(6)), 1)
    assert list(panel) == [(0, 0, 0), (0, 1, 2), (3, 4, 5)]
    with pytest.raises(ValueError, match="the first pixel is 2; it must be a whole number from 0 to 1"):
        panel.blit(bytes(6), 2)
    with pytest.raises(ValueError, match="4 bytes; it must be 3 for each"):
        panel.blit(bytes(4), 0)
