"""On-time from the 16-bit S-PWM counter."""

import random

import numpy as np
import pytest

from models.bench import GCLK, GCLK_PS, Bench, padded

LEVELS = padded(0, 1, 63, 64, 65, 1000, 32768, 65534, 65535)


def loaded(levels=LEVELS, config=0x02B0, **options):
    bench = Bench("MBI5042", **options)
    bench.configure(config)
    bench.frame(levels)
    return bench


@pytest.mark.parametrize("extra_counts", ["first", "last", "spread"])
@pytest.mark.parametrize("counter_phase", [0, 12345])
@pytest.mark.parametrize("cycles", [1, 2, 3, 100_000])
def test_whole_cycles_give_the_level(extra_counts, counter_phase, cycles):
    bench = loaded(extra_counts=extra_counts, counter_phase=counter_phase)
    assert bench.run_gclk(65536 * cycles) == [level * cycles for level in LEVELS]


@pytest.mark.parametrize(("extra_counts", "longer"), [("first", [0, 1]), ("last", [62, 63]), ("spread", [0, 32])])
def test_which_subperiods_get_the_extra_count(extra_counts, longer):
    bench = loaded(padded(5 * 64 + 2), extra_counts=extra_counts)
    assert [bench.run_gclk(1024)[0] for _ in range(64)] == [5 + (index in longer) for index in range(64)]


def test_outputs_are_off_before_the_first_edge_and_hold_when_gclk_stops():
    bench = loaded(padded(2 * 64, 3 * 64))
    assert bench.lit() == []
    bench.run_gclk(3)
    assert bench.light_ps(10**13)[:2] == [0, 10**13]
    bench.frame(padded(3 * 64, 2 * 64))
    assert bench.lit() == [0]


@pytest.mark.parametrize("resets", [False, True])
def test_whether_a_latch_resets_the_counter(resets):
    bench = loaded(padded(100 * 64), latch_resets_counter=resets)
    bench.run_gclk(70)
    bench.command(3)
    assert bench.lit() == ([] if resets else [0])
    assert bench.run_gclk(200)[0] == (100 if resets else 30)


@pytest.mark.parametrize(("code", "shift"), [(0, 0), (1, 2), (2, 4), (3, 8)])
def test_gclk_shift_delays_the_pulse(code, shift):
    bench = loaded(padded(3 * 64), config=code << 14)
    assert [bench.run_gclk(1)[0] for _ in range(12)] == [shift <= count < shift + 3 for count in range(12)]


def test_doubling_is_set_chip_by_chip():
    bench = Bench("MBI5042", 2)
    bench.configure(0x02B8, 0x02B0)
    bench.frame([6400] * 32)
    assert bench.run_gclk(512) == [50] * 16 + [100] * 16
    assert bench.run_gclk(512) == [50] * 16 + [0] * 16


def test_cycle_ps_follows_the_clock():
    bench = loaded()
    assert bench.display.cycle_ps is None
    bench.start_gclk()
    assert bench.display.cycle_ps == 65536 * GCLK_PS
    bench.configure(0x02B8)
    assert bench.display.cycle_ps == 32768 * GCLK_PS


@pytest.mark.parametrize("doubled", [False, True])
def test_any_window_matches_counting_one_edge_at_a_time(doubled):
    rng = random.Random(1)
    levels = np.array([*LEVELS[:9], *rng.choices(range(65536), k=7)])
    bench = loaded(levels.tolist(), config=8 * doubled, extra_counts="first")
    bench.start_gclk(30_000, 70_000)
    counts = np.arange(5 * 65536)[:, np.newaxis]
    on = counts % 1024 < (levels >> 6) + (counts // 1024 % 64 < levels % 64)
    edges_ps = counts // 2 * 100_000 + counts % 2 * 30_000 if doubled else counts * 100_000
    for _ in range(8):
        window_ps = rng.randrange(edges_ps[-1, 0])
        held_ps = np.diff(np.minimum(edges_ps, window_ps), axis=0)
        assert bench.light_ps(window_ps) == (on[:-1] * held_ps).sum(axis=0).tolist()


def test_data_changing_in_mid_pulse():
    bench = loaded(padded(1000 * 64, 0))
    bench.load(padded(0, 1000 * 64))
    bench.start_gclk()
    bench.wait(1234)
    bench.command(3)  # 300 ns
    assert bench.display.on_time_ps(bench.now + 1000 * GCLK_PS)[:2].tolist() == [1_534_000, 1000 * GCLK_PS - 1_534_000]


@pytest.mark.parametrize("config", [0x02B0, 0x82B8])
def test_single_edges_give_the_same_light_as_a_square_wave(config):
    wave, single = loaded(config=config), loaded(config=config)
    wave.start_gclk(30_000, 70_000)
    for _ in range(5000):
        single.set({GCLK: 1}, 30)
        single.set({GCLK: 0}, 70)
    assert single.display.on_time_ps(single.now).tolist() == wave.display.on_time_ps(single.now).tolist()
    assert (single.display.cycle_ps, single.broken) == (wave.display.cycle_ps, set())


@pytest.mark.parametrize(("config", "expected"), [(0x02B0, [0, 1, 1, 1, 1, 0]), (0x02B8, [0, 1, 1, 0, 0, 0])])
def test_the_mbi5043_lags_by_one_whole_gclk(config, expected):
    bench = Bench("MBI5043")
    bench.configure(config)
    bench.frame(padded(4 * 64))
    assert [bench.run_gclk(1)[0] for _ in range(6)] == expected


@pytest.mark.parametrize("resets", [False, True])
@pytest.mark.parametrize("single_edges", [False, True])
def test_a_latch_may_need_gclk(resets, single_edges):
    bench = loaded(padded(100 * 64, 0), latch_needs_gclk=True, latch_resets_counter=resets)
    bench.run_gclk(70)
    bench.frame(padded(0, 100 * 64))
    assert (bench.display.levels[:2], bench.light_ps(10**9)[:2]) == ([0, 6400], [10**9, 0])
    assert bench.display.counter_phases(bench.now) == [70]
    if single_edges:
        bench.set({GCLK: 1}, 50)
        bench.set({GCLK: 0}, 50)
    else:
        bench.run_gclk(1)
    assert (bench.lit(), bench.display.counter_phases(bench.now)) == ([1], [1 if resets else 71])
    assert bench.run_gclk(200)[:2] == [0, 99 if resets else 29]


def test_a_latch_that_needs_gclk_waits_for_the_running_wave_s_next_rise():
    bench = loaded(padded(1000 * 64, 0), latch_needs_gclk=True, latch_resets_counter=True)
    bench.load(padded(0, 1000 * 64))
    bench.start_gclk()
    bench.wait(1234)
    bench.command(3)  # ends at 1534 ns
    assert bench.light_ps(1010 * GCLK_PS)[:2] == [66_000, 1000 * GCLK_PS]
    assert (bench.lit(), bench.display.counter_phases(bench.now + GCLK_PS)) == ([0], [1])


def test_counter_phases_wrap_at_the_cycle():
    bench = Bench("MBI5042", 2, counter_phase=65000)
    bench.configure(0x02B0, 0x02B8)
    bench.start_gclk()
    assert bench.display.counter_phases(bench.now + 536 * GCLK_PS) == [0, 536]
    assert Bench("MBI5035").display.counter_phases(0) == []


def test_waves_single_edges_and_pauses_add_up_to_whole_cycles():
    bench = loaded(padded(1, 63, 1000, 32768))
    for _ in range(2):
        for _ in range(16):
            bench.run_gclk(4093)
            for _ in range(3):
                bench.set({GCLK: 1}, 50)
                bench.set({GCLK: 0}, 50)
                assert bench.display.cycle_ps == 65536 * GCLK_PS
        bench.wait(700)
        bench.set({GCLK: 0})
        assert (bench.display.counter_phases(bench.now), bench.display.cycle_ps) == ([0], 65536 * GCLK_PS)
    assert bench.display.on_time_ps(bench.now)[:4].tolist() == [2 * level * GCLK_PS for level in (1, 63, 1000, 32768)]
    assert not bench.broken
