"""Where the MBI5030 differs from the MBI5031."""

import pytest

from models.bench import Bench, padded

LOAD_16, TWELVE_BITS, BIT_C, MANUAL = 0x8000, 0x2000, 0x1000, 0x0400


def loaded(levels, config, **options):
    bench = Bench("MBI5030", **options)
    bench.configure(0x02AC | LOAD_16 | MANUAL | config)
    bench.frame(levels)
    return bench


def test_it_powers_on_with_16_bits_and_15_data_latches():
    bench = Bench("MBI5030")
    assert bench.read(4) == [0x02AC]
    for _ in range(15):
        bench.send([0xFFFF], 1)
    bench.send([0xABCD], 3)
    assert (bench.display.levels, bench.broken) == ([0xABCD] + [0xFFFF] * 15, set())


@pytest.mark.parametrize(("depth", "length"), [(0, 1023), (TWELVE_BITS, 63)])
def test_s_pwm_is_64_subperiods_and_a_tail(depth, length):
    bench = loaded(padded(5 * 64 + 9, length * 64 + 63), depth)
    assert [bench.run_gclk(length)[:2] for _ in range(64)] == [[5, length]] * 64
    assert (bench.run_gclk(64)[:2], bench.display.counter_phases(bench.now)) == ([9, 63], [0])


def test_twelve_bits_are_the_low_ones():
    bench = loaded(padded(0xF123), TWELVE_BITS | BIT_C)
    assert (bench.display.levels[0], bench.run_gclk(4096)[0]) == (0x123, 0x123)


@pytest.mark.parametrize(
    ("bit_c_scrambles", "config", "first_pulse"),
    [(False, 0, 10), (False, BIT_C, 640), (True, 0, 640), (True, BIT_C, 10)],
)
def test_both_readings_of_bit_c(bit_c_scrambles, config, first_pulse):
    bench = loaded(padded(640), config, bit_c_scrambles=bit_c_scrambles)
    assert [bench.run_gclk(1023)[0], bench.run_gclk(65536 - 1023)[0]] == [first_pulse, 640 - first_pulse]
