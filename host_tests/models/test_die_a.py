"""The MBI5042's older die, which is commanded like an MBI5031."""

import pytest

from models.bench import Bench, padded


@pytest.mark.parametrize("fewer", [0, 1])
@pytest.mark.parametrize("enable_pulse", [False, True])
def test_a_keyboard_s_traffic(fewer, enable_pulse):
    bench = Bench("MBI5042", die="A", rext_ohms=700)
    if enable_pulse:
        bench.command(15)
    bench.send([0x8430], 11 - fewer)
    bench.load(list(range(1000, 1016)))
    bench.command(3 - fewer)
    assert (bench.display.levels, bench.read(5 - fewer), bench.broken) == (list(range(1000, 1016)), [0x8430], set())
    assert bench.display.current_ma()[0] == pytest.approx(20.04 * 0.16, rel=1e-2)


def test_it_powers_on_with_15_data_latches_and_auto_sync():
    bench = Bench("MBI5042", die="A")
    bench.run_gclk(24)
    for _ in range(15):
        bench.send([0], 1)
    bench.send([100 * 64], 3)
    assert (bench.display.levels, bench.broken) == (padded(6400), set())
    assert [bench.run_gclk(periods)[0] for periods in (1000, 1024)] == [0, 100]


@pytest.mark.parametrize("le_clocks", [12, 13])
@pytest.mark.parametrize(("config", "phase"), [(0x86B0, 70), (0x8EB0, 0)])
def test_bit_b_enables_the_counter_reset(le_clocks, config, phase):
    bench = Bench("MBI5042", die="A")
    bench.send([config], 11)
    bench.run_gclk(70)
    bench.command(le_clocks)
    assert (bench.display.counter_phases(bench.now), bench.broken) == ([phase], set())
