"""A GPIO that switches the board's power."""

import pytest

from models.bench import GCLK_PS, NS, OE, Bench, padded

ENABLE = 7


@pytest.mark.parametrize("active_low", [False, True])
def test_switching_the_leds_leaves_the_chips_listening(active_low):
    bench = Bench("MBI5042", enable=ENABLE, enable_active_low=active_low)
    assert (bench.display.powered, bench.display.pull_up_mask >> ENABLE) == (False, active_low)
    bench.frame(padded(100 * 64))
    assert bench.run_gclk(30)[0] == 0
    bench.set({ENABLE: 1 ^ active_low})
    assert (bench.display.powered, bench.run_gclk(20)[0]) == (True, 20)
    bench.set({ENABLE: int(active_low)}, 500)
    assert (bench.lit(), bench.display.on_time_ps(bench.now)[0]) == ([], 20 * GCLK_PS)


def test_switching_the_chips_loses_their_state_but_not_the_light_so_far():
    bench = Bench("MBI5042", enable=ENABLE, enable_switches="chips", counter_phase=99)
    bench.set({ENABLE: 1}, 5e6)
    bench.configure(0x0100)
    bench.frame(padded(100 * 64))
    assert bench.run_gclk(30)[0] == 30
    bench.set({ENABLE: 0}, 100)
    bench.set({ENABLE: 1}, 4.9e6)
    bench.frame(padded(7))
    bench.run_gclk(10)
    bench.wait(1e5)
    display = bench.display
    assert (display.levels, display.configs, display.counter_phases(bench.now)) == (padded(), [0x02B0], [0])
    bench.frame(padded(5 * 64))
    bench.run_gclk(1024)
    assert (display.on_time_ps(bench.now)[0], bench.broken) == (35 * GCLK_PS, set())


def test_chips_that_wake_under_a_running_gclk_count_from_then():
    bench = Bench("MBI5042", enable=ENABLE, enable_switches="chips", power_up_ms=1)
    bench.start_gclk()
    bench.wait(250)
    bench.set({ENABLE: 1})
    assert bench.display.counter_phases(bench.now + 10**9 + 10 * GCLK_PS) == [10]
    bench.wait(1e6)
    bench.frame(padded(1234))
    assert (bench.light_ps(65536 * GCLK_PS)[0], bench.broken) == (1234 * GCLK_PS, set())


def test_chips_wake_to_the_levels_that_their_pins_have():
    bench = Bench("MBI5035", enable=ENABLE, enable_switches="chips")
    bench.set({ENABLE: 1, OE: 0}, 6e6)
    bench.send([1])
    bench.pulse_le()
    assert (bench.light_ps(100 * NS)[0], bench.broken) == (100 * NS, set())
