import random
from itertools import pairwise

import pytest

from chains.support import make
from mbiled import Panel
from panel.support import make_panel, shown_levels


def fade(rig, **keywords):
    panel = make_panel(256, order="W", **keywords)
    panel[:] = range(256)
    return shown_levels(rig, panel)


@pytest.mark.parametrize(("gamma", "brightness"), [(1, 1), (2, 1), (2.2, 1), (2.2, 0.25), (2.8, 0.013)])
def test_levels_are_rounded_once(rig, gamma, brightness):
    expected = [round(65535 * brightness * (value / 255) ** gamma) for value in range(256)]
    assert fade(rig, gamma=gamma, brightness=brightness) == expected


@pytest.mark.parametrize("gamma", [2.2, "cie1931"])
def test_a_dim_fade_is_smooth(rig, gamma):
    levels = fade(rig, gamma=gamma, brightness=0.05)
    assert all(earlier <= later for earlier, later in pairwise(levels))
    assert len(set(levels)) > 200


def test_cie_lightness(rig):
    levels = fade(rig, gamma="cie1931")
    # L* of 20, 40, 60 and 80 are 2.99%, 11.25%, 28.12% and 56.68% of white; below 8, Y is L* / 903.3.
    assert [round(100 * levels[value] / 65535, 2) for value in (51, 102, 153, 204)] == [2.99, 11.25, 28.12, 56.68]
    assert (levels[0], levels[1], levels[255]) == (0, 28, 65535)


@pytest.mark.parametrize(("chip", "options", "top"), [("MBI5031", {}, 4095), ("MBI6023", {"bits": 10}, 1023)])
def test_each_chip_gets_its_own_depth(rig, chip, options, top):
    panel = Panel(make(chip, **options), 1, brightness=0.5)
    panel[0] = (255, 200, 100)
    assert shown_levels(rig, panel)[:3] == [int(top * 0.5 * (value / 255) ** 2.2 + 0.5) for value in (255, 200, 100)]


def test_white_balance_follows_the_colour_not_the_wire(rig):
    panel = make_panel(1, order="BGR", white_balance=(1, 0.4, 0.2))
    panel.fill(0xFFFFFF)
    assert shown_levels(rig, panel)[:3] == [13107, 26214, 65535]


def test_changing_the_colour_settings_repaints(rig):
    panel = make_panel(1)
    panel.fill((51, 51, 51))
    panel.show()
    panel.gamma, panel.brightness, panel.white_balance = 1, 0.5, (1, 1, 0)
    assert shown_levels(rig, panel)[:3] == [6554, 6554, 0]


def test_correction_is_part_of_the_one_rounding(rig):
    generator = random.Random(2)
    factors = [[generator.choice([0, 65535, generator.randrange(65536)]) / 65535 for _ in "RGB"] for _ in range(64)]
    picture = generator.randbytes(192)
    panel = make_panel(8, 8, correction=factors, brightness=0.7)
    panel.blit(picture)
    exact = [65535 * 0.7 * (value / 255) ** 2.2 * factors[at // 3][at % 3] for at, value in enumerate(picture)]
    assert shown_levels(rig, panel) == pytest.approx(exact, abs=0.503)


def test_one_correction_factor_serves_a_whole_pixel(rig):
    panel = make_panel(3, correction=[1, 0.2, 0])
    panel.fill(0xFFFFFF)
    assert shown_levels(rig, panel)[:9] == [65535] * 3 + [13107] * 3 + [0] * 3
