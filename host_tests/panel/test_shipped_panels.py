"""Each ready panel.json, down to which output lights. Index = (row * lanes + lane) * channels + channel."""

import pytest

import mbiled
from mbiled_host.paths import FIRMWARE
from mbiled_host.settings.panel_file import SHIPPED, read_panel_file, shipped_names
from panel.support import lit_by

RED, GREEN, BLUE, WHITE = 0xFF0000, 0x00FF00, 0x0000FF, (0, 0, 0, 255)
LIGHTS = {
    "demo-16x16": [((15, 15), BLUE, 767)],
    "greeting-card": [((0, 0), RED, 0), ((10, 0), BLUE, 10)],
    "light-ring": [((0, 0), GREEN, 0), ((0, 0), RED, 1), ((0, 0), BLUE, 2), ((11, 0), RED, 24 + 9 + 1)],
    "rgbw-tile-4x4": [
        ((0, 0), WHITE, 0),
        ((0, 0), RED, 3),
        ((1, 1), BLUE, 9),
        ((0, 1), RED, 12),
        ((0, 1), WHITE, 15),
        ((2, 0), GREEN, 18),
        ((2, 2), WHITE, 32),
        ((0, 2), WHITE, 48),
    ],
    "keyboard-8-rows": [((0, 0), RED, 0), ((5, 0), GREEN, 21), ((15, 7), BLUE, 7 * 48 + 47)],
    "keyboard-5-rows": [((1, 4), RED, 4 * 48 + 1)],
    "keyboard-3-lanes": [((2, 0), RED, 2), ((2, 3), GREEN, (3 * 3 + 1) * 16 + 2)],
    "video-tile": [((31, 15), BLUE, (15 * 3 + 2) * 32 + 31), ((17, 1), RED, 3 * 32 + 17)],
    "hub75-32x16": [((0, 0), RED, 31), ((31, 8), RED, 3 * 32), ((1, 15), BLUE, (7 * 6 + 5) * 32 + 30)],
}


def test_every_shipped_panel_is_listed_here_and_marked_as_an_example():
    assert shipped_names() == sorted(LIGHTS)
    assert all(read_panel_file(name).plan.values["example"] for name in LIGHTS)


@pytest.mark.parametrize("name", LIGHTS)
def test_the_right_output_lights(rig, name):
    panel = mbiled.load(SHIPPED / f"{name}.json")
    assert [lit_by(rig, panel, xy, colour) for xy, colour, _ in LIGHTS[name]] == [[at] for *_, at in LIGHTS[name]]
    assert not rig.violations


def test_the_default_panel_is_the_readmes(rig):
    panel = mbiled.load(FIRMWARE / "panel.json")
    assert panel.chain.pins == {2: "sdi", 3: "dclk", 4: "le", 5: "gclk"}
    assert lit_by(rig, panel, (3, 3), BLUE) == [47]
