"""What the MBI5031 has beyond the MBI5042."""

import pytest

from models.bench import GCLK, Bench, padded

LOAD_16, DIRECT, RESET, MANUAL, PROTECT, NO_TIME_OUT = (1 << bit for bit in (15, 12, 11, 10, 1, 0))
SECOND_NS = 10**9


def loaded(fields, levels, **options):
    bench = Bench("MBI5031", **options)
    bench.configure(LOAD_16 | 0b10101011 << 2 | fields)
    bench.frame(levels)
    return bench


@pytest.mark.parametrize("fewer", [0, 1])
def test_at_power_on_the_16th_word_carries_the_global_latch(fewer):
    bench = Bench("MBI5031", 2)
    assert bench.read(5 - fewer) == [0x36AC] * 2
    for output in reversed(range(1, 16)):
        bench.send([0xF000 | output, 16 + output], 1 - fewer)
        if fewer:
            bench.pulse_le()
    bench.send([4095, 16], 3 - fewer)
    assert (bench.display.levels, bench.broken) == ([4095, *range(1, 32)], set())


def test_16_data_latches_need_bit_f():
    bench = Bench("MBI5031")
    bench.frame(list(range(16)))
    assert bench.display.violations[0][:3] == ("data latches before a global latch", 16, 15)
    assert bench.display.levels != list(range(16))
    bench = loaded(MANUAL, list(range(16)))
    assert (bench.display.levels, bench.broken) == (list(range(16)), set())


def test_there_is_no_write_enable():
    bench = Bench("MBI5031")
    bench.command(15)
    assert bench.broken == {"unknown command"}


def test_bits_e_and_d_are_read_only():
    bench = Bench("MBI5031")
    bench.configure(0x4000)
    assert bench.read(5) == [0x2000]


def test_direct_counting_is_one_pulse():
    bench = loaded(MANUAL | DIRECT, padded(1000, 4095))
    assert [bench.run_gclk(periods)[:2] for periods in (1000, 3096)] == [[1000, 1000], [0, 3095]]


def test_scrambled_counting():
    bench = loaded(MANUAL, padded(5 * 64 + 9, 4095))
    assert [bench.run_gclk(63)[:2] for _ in range(64)] == [[5, 63]] * 64
    assert bench.run_gclk(64)[:2] == [9, 63]
    assert bench.run_gclk(4096 * 7)[:2] == [7 * 329, 7 * 4095]


@pytest.mark.parametrize(("auto_sync", "waited"), [("subperiod", 53), ("cycle", 4086)])
@pytest.mark.parametrize("in_one_run", [False, True])
def test_auto_sync_holds_new_data_back(auto_sync, waited, in_one_run):
    bench = loaded(0, padded(), auto_sync=auto_sync)
    bench.run_gclk(10)
    bench.frame(padded(4095))
    if in_one_run:
        assert bench.run_gclk(waited + 20)[0] == 20
    else:
        assert [bench.run_gclk(periods)[0] for periods in (waited, 20)] == [0, 20]
    assert bench.run_gclk(4096)[0] == 4095


@pytest.mark.parametrize(("fields", "on_counts"), [(0, 30), (RESET, 100)])
def test_the_counter_reset_needs_bit_b(fields, on_counts):
    bench = loaded(MANUAL | DIRECT | fields, padded(100))
    bench.run_gclk(70)
    bench.command(13)
    assert (bench.run_gclk(200)[0], bench.broken) == (on_counts, set())


@pytest.mark.parametrize(("code", "gain"), [(0, 0.125), (0b10101011, 1.004), (0b11000000, 1.25), (255, 1.988)])
def test_gain(code, gain):
    bench = Bench("MBI5031")
    bench.configure(code << 2)
    assert bench.display.current_ma()[0] == pytest.approx(20.3 * gain, rel=1e-3)


@pytest.mark.parametrize(("fields", "hot_share"), [(0, 1), (PROTECT, 0.25)])
def test_the_thermal_flag_sets_at_150_and_clears_at_125(fields, hot_share):
    bench = Bench("MBI5031", 2)
    bench.configure(*[0x36AC | fields] * 2)
    for celsius, flag in (140, 0), (151, 1), (130, 1), (124, 0):
        bench.lane.junction_c[1] = celsius
        assert [word >> 14 & 1 for word in bench.read(5)] == [0, flag]
        current_ma = bench.display.current_ma()
        assert current_ma[16] / current_ma[0] == (hot_share if flag else 1)


@pytest.mark.parametrize(("fields", "seconds"), [(0, 1), (NO_TIME_OUT, 3)])
def test_frozen_outputs_time_out(fields, seconds):
    bench = loaded(MANUAL | fields, padded(4095))
    bench.run_gclk(5)
    assert bench.light_ps(3 * 10**12)[0] == pytest.approx(seconds * 10**12)


def test_after_a_time_out_it_takes_gclk_and_then_data():
    bench = loaded(MANUAL | DIRECT, padded(100))
    bench.run_gclk(5)
    bench.wait(2 * SECOND_NS)
    bench.frame(padded(100))
    assert bench.run_gclk(5000)[0] == 0
    bench.frame(padded(100))
    assert bench.run_gclk(101)[0] == 100


def test_a_gap_between_single_edges_times_out():
    bench = loaded(MANUAL, padded(4095))
    bench.set({GCLK: 1}, 2 * SECOND_NS)
    bench.set({GCLK: 0}, SECOND_NS / 2)
    assert bench.display.on_time_ps(bench.now)[0] == 10**12


@pytest.mark.parametrize(
    ("duration_ns", "broken", "warned"),
    [(424, True, False), (425, False, False), (575, False, False), (576, False, True)],
)
def test_open_led_detection(duration_ns, broken, warned):
    bench = Bench("MBI5031", 2, half_ns=21)
    bench.lane.open_leds = {0, 17, 31}
    bench.command(7)
    bench.wait(duration_ns - 9 * 42)
    assert (bench.read(9) == [0xFFFE, 0x7FFD]) != broken
    assert bench.broken == ({"tEDD"} if broken else set())
    assert [warning[:3] for warning in bench.display.warnings] == [("tEDD", duration_ns, 575)] * warned


def test_an_error_read_needs_a_detection():
    bench = Bench("MBI5031")
    bench.read(9)
    assert bench.broken == {"error detection before an error read"}


def test_the_picture_is_dark_only_during_detection():
    bench = loaded(MANUAL, padded(4095))
    bench.run_gclk(1)
    bench.command(7)
    assert bench.lit() == []
    bench.read(9)
    assert bench.lit() == [0]
