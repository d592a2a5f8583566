"""The MBI5153's scan: row counting, dead time and S-PWM."""

import random

import numpy as np
import pytest

from models.bench import GCLK, GCLK_PS, NS, padded
from models.tile import Tile

THIRTEEN_BITS, BOTH_EDGES, DOUBLE_REFRESH = 0x80, 0x40, 0x400


@pytest.mark.parametrize(
    ("config", "second_config", "halves", "pulses", "scans"),
    [
        (0, 0, True, 513, 32),
        (THIRTEEN_BITS, 0, True, 513, 16),
        (BOTH_EDGES, 0, True, 257, 32),
        (0, DOUBLE_REFRESH, True, 257, 64),
        (0, DOUBLE_REFRESH, False, 513, 32),
        (THIRTEEN_BITS | BOTH_EDGES, DOUBLE_REFRESH, True, 129, 32),
    ],
)
def test_a_whole_cycle_lights_every_led_for_its_level(config, second_config, halves, pulses, scans):
    tile = Tile(2, 3, config=config, second_config=second_config, double_refresh_halves_row=halves)
    top = 8191 if config & THIRTEEN_BITS else 16383
    levels = [0, 1, 31, 32, top, *random.Random(1).choices(range(top), k=91)]
    tile.show(levels)
    start_ps = tile.now
    assert tile.scan(scans, pulses) == [level / (2 if config & BOTH_EDGES else 1) for level in levels]
    assert (tile.display.counter_phases(tile.now), tile.display.cycle_ps) == ([0, 0], tile.now - start_ps)
    assert (tile.display.levels, tile.broken) == (levels, set())


@pytest.mark.parametrize(("extra_counts", "longer"), [("first", [0, 1]), ("last", [30, 31]), ("spread", [0, 16])])
def test_which_scans_get_the_extra_count(extra_counts, longer):
    tile = Tile(rows=1, extra_counts=extra_counts)
    tile.show(padded(5 * 32 + 2))
    assert [tile.scan()[0] for _ in range(32)] == [5 + (scan in longer) for scan in range(32)]


def test_the_chip_shows_its_own_row_whichever_the_board_selects():
    tile = Tile()
    tile.show(padded(3200) + padded(0, 3200))
    tile.select(1)
    assert tile.run_gclk(513) == [0] * 16 + padded(100)


def test_a_lost_pulse_misaligns_the_rows_until_vsync():
    tile = Tile(stale_vsync="repeats")
    tile.show(padded(16383) + padded())
    tile.scan(pulses=512)
    assert tile.scan()[16] > 0
    tile.vsync()
    assert [warning[:2] for warning in tile.display.warnings] == [("GCLK pulses into a scan at VSYNC", 1024)]
    assert tile.scan()[::16] == [512, 0]


def test_outputs_freeze_in_mid_row_and_go_off_as_the_last_pulse_rises():
    tile = Tile()
    tile.show([16383] * 32)
    assert tile.lit() == []
    tile.run_gclk(512)
    assert tile.light_ps(10**12)[0] == 10**12
    tile.set({GCLK: 1})
    assert tile.lit() == []


@pytest.mark.parametrize(("high_ns", "low_ns", "broken"), [(299, 1300, {"tdth"}), (400, 1199, {"tdtl"})])
def test_the_dead_time(high_ns, low_ns, broken):
    tile = Tile()
    tile.show([0] * 32)
    tile.scan(high_ns=high_ns, low_ns=low_ns)
    assert tile.broken == broken


@pytest.mark.parametrize(("pulses", "broken"), [(512, set()), (513, {"tdth"}), (514, {"tdth", "tdtl"})])
def test_a_square_wave_may_not_run_through_the_dead_time(pulses, broken):
    tile = Tile()
    tile.show([0] * 32)
    tile.run_gclk(pulses)
    assert tile.broken == broken


@pytest.mark.parametrize(
    ("high_ns", "low_ns", "broken"), [(40, 60, {"GCLK duty on both edges"}), (49, 49, {"FGCLK,2x"})]
)
def test_counting_both_edges_needs_a_slower_and_even_clock(high_ns, low_ns, broken):
    tile = Tile(config=BOTH_EDGES)
    tile.start_gclk(high_ns * NS, low_ns * NS)
    assert tile.broken == broken


@pytest.mark.parametrize("doubled", [False, True])
def test_any_window_matches_counting_one_edge_at_a_time(doubled):
    rng = random.Random(2)
    levels = np.array(rng.choices(range(16384), k=32)).reshape(2, 16)
    tile = Tile(config=BOTH_EDGES * doubled, extra_counts="first")
    tile.show(levels.ravel().tolist())
    tile.start_gclk(30_000, 70_000)
    counts = np.arange(120_000)
    turns, within = np.divmod(counts, 514 if doubled else 513)
    shown = levels[turns % 2]
    on = within[:, np.newaxis] < (shown >> 5) + ((turns // 2 % 32)[:, np.newaxis] < shown % 32)
    edges_ps = counts // 2 * 100_000 + counts % 2 * 30_000 if doubled else counts * 100_000
    for window_ps in (1, 30_000, GCLK_PS, *rng.sample(range(edges_ps[-1]), 6)):
        held_ps = np.diff(np.minimum(edges_ps, window_ps))
        assert tile.light_ps(window_ps)[:16] == (held_ps @ on[:-1]).tolist()


@pytest.mark.parametrize("config", [0, BOTH_EDGES])
def test_single_edges_give_the_same_light_as_a_square_wave_that_a_write_interrupts(config):
    wave, single = Tile(config=config), Tile(config=config)
    for tile in wave, single:
        tile.show(list(range(100, 16100, 500)))
    wave.start_gclk()
    wave.wait(1234)
    wave.write(8, [0x1010])
    for _ in range(1100):
        single.set({GCLK: 1}, 50)
        single.set({GCLK: 0}, 50)
    assert single.display.on_time_ps(single.now).tolist() == wave.display.on_time_ps(single.now).tolist()
