"""The MBI5042 and MBI5043: loading, configuration, read-back and protocol errors."""

import random

import pytest

from models.bench import CLOCK, LE, NS, Bench, padded

pytestmark = pytest.mark.parametrize("chip", ["MBI5042", "MBI5043"])


@pytest.mark.parametrize("chips", [1, 3, 48])
def test_a_frame_arrives_at_the_global_latch(chip, chips):
    bench = Bench(chip, chips)
    levels = random.Random(chips).choices(range(65536), k=16 * chips)
    bench.load(levels)
    assert not any(bench.display.levels)
    bench.command(3)
    assert (bench.display.levels, bench.display.frames, bench.broken) == (levels, 1, set())


def test_the_first_word_is_out15_of_the_farthest_chip(chip):
    bench = Bench(chip, 2)
    bench.shift([1] + [0] * 31, 1)
    for _ in range(15):
        bench.shift([0] * 32, 1)
    bench.command(3)
    assert bench.display.levels == [0] * 31 + [0x8000]


@pytest.mark.parametrize("idle_clocks", [0, 2, 4, 13])
def test_the_global_latch_of_each_real_driver_is_accepted(chip, idle_clocks):
    bench = Bench(chip)
    for levels in padded(1, 2), padded(3, 4):
        bench.load(levels)
        bench.shift([0] * (idle_clocks + 3), 3)
        assert (bench.display.levels, bench.broken) == (levels, set())


def test_a_17th_clock_shifts_the_value(chip):
    bench = Bench(chip)
    for _ in range(16):
        bench.send([0x0101])
        bench.command(1)
    bench.command(3)
    assert bench.display.levels == [0x0202] * 16
    assert str(bench.display.violations[0]).startswith("clocks before a data latch: measured 17, limit a multiple of")


def test_a_global_latch_reports_a_short_frame_and_resets_the_word_count(chip):
    bench = Bench(chip)
    bench.command(3)
    assert not bench.broken
    for _ in range(5):
        bench.send([9], 1)
    bench.command(3)
    bench.frame(list(range(16)))
    assert bench.display.levels == list(range(16))
    assert [violation[:3] for violation in bench.display.violations] == [("data latches before a global latch", 5, 16)]


def test_a_miscounted_chain_is_no_violation(chip):
    bench = Bench(chip, 2)
    bench.frame(list(range(48)))
    assert (bench.display.levels, bench.broken) == (list(range(32)), set())


@pytest.mark.parametrize("le_clocks", [2, 4, 7, 16])
def test_unknown_command(chip, le_clocks):
    bench = Bench(chip)
    bench.command(le_clocks)
    assert [violation[:2] for violation in bench.display.violations] == [("unknown command", le_clocks)]


def test_config_is_written_and_read_back(chip):
    bench = Bench(chip, 3)
    assert bench.read(5) == bench.display.configs == [0x02B0] * 3
    bench.configure(0x8010, 0x4020, 0xC3F4)
    assert bench.read(5) == bench.display.configs == [0x8010, 0x4020, 0xC3F4]
    assert not bench.broken


def test_a_write_needs_its_own_enable(chip):
    bench = Bench(chip)
    bench.configure(0x0100)
    bench.send([0x0200], 11)
    assert (bench.display.configs, bench.broken) == ([0x0100], {"write enable before a config write"})


def test_another_command_cancels_the_enable_but_plain_clocks_do_not(chip):
    bench = Bench(chip)
    bench.command(15)
    bench.shift([0] * 5)
    bench.send([0x0100], 11)
    bench.command(15)
    bench.command(3)
    bench.send([0x0200], 11)
    assert bench.display.configs == [0x0100]


def test_a_read_may_stop_at_any_bit(chip):
    bench = Bench(chip)
    bench.command(5)
    bench.wait(60)
    bench.shift([0] * 15)
    bench.frame(padded(7))
    assert (bench.display.levels, bench.broken) == (padded(7), set())


def test_sdo_keeps_its_old_level_for_the_propagation_delay(chip):
    tpd0_ns, tpd2_ns = {"MBI5042": (35, 50), "MBI5043": (25, 60)}[chip]
    bench = Bench(chip)
    bench.configure(0x8000)
    bench.send([0])
    bench.command(5)
    loaded_ps = bench.now + tpd2_ns * NS
    bench.wait(100)
    bench.set({CLOCK: 1})
    shifted_ps = bench.now + tpd0_ns * NS
    samples = [bench.lane.sdo(time_ps) for time_ps in (loaded_ps - 1, loaded_ps, shifted_ps - 1, shifted_ps)]
    assert samples == [0, 1, 1, 0]


@pytest.mark.parametrize(("code", "gain"), [(0, 0.125), (0b101011, 1.015), (0b110000, 1.246), (63, 1.938)])
def test_gain(chip, code, gain):
    bench = Bench(chip, 2, rext_ohms=700)
    bench.configure(0x02B0, code << 4)
    assert bench.display.current_ma() == pytest.approx([20.04 * 1.015] * 16 + [20.04 * gain] * 16, rel=1e-3)


def test_only_die_a_of_the_mbi5042_needs_bit_f(chip):
    bench = Bench(chip, die="A")
    bench.frame(padded(1, 2))
    assert bool(bench.broken) == (bench.display.levels != padded(1, 2)) == (chip == "MBI5042")
    bench.configure(0x8430)
    bench.frame(padded(1, 2))
    assert bench.display.levels == padded(1, 2)


@pytest.mark.parametrize("level", [0, 1])
def test_stuck_sdo(chip, level):
    bench = Bench(chip)
    bench.lane.sdo_stuck = level
    assert bench.read(5) == [0xFFFF * level]


def test_a_broken_le_leaves_a_plain_shift_register(chip):
    bench = Bench(chip)
    bench.lane.le_broken = True
    bench.frame(padded(1))
    bench.configure(0x0123)
    assert (bench.display.frames, bench.display.configs) == (0, [0x02B0])
    assert bench.read(5) == [0x0123 << 5]


def test_long_wires_garble_fast_data_repeatably(chip):
    def arrived(half_ns):
        bench = Bench(chip, half_ns=half_ns)
        bench.lane.max_clean_hz = 5e6
        bench.frame([0x1234] * 16)
        return bench.display.levels

    assert arrived(100) == [0x1234] * 16
    assert arrived(50) == arrived(50)
    assert arrived(50).count(0x1234) < 4


def test_without_timing_checks_only_the_order_counts(chip):
    bench = Bench(chip, 2, half_ns=0, check_timing=False)
    bench.frame(list(range(32)))
    assert (bench.display.levels, bench.read(5), bench.broken) == (list(range(32)), [0x02B0] * 2, set())
    bench.set({LE: 1})
    bench.set({LE: 0})
    assert bench.broken == {"unknown command"}
