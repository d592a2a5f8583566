"""What people's boards need, on both real runtimes: any pins, a power switch, and counters that stay in step."""

import numpy as np
import pytest

from firmware.workbench import Kind, on_micropython

pytestmark = pytest.mark.firmware

WAVESHARE = {"sdi": (5, 2, 8), "lanes": 3, "clk": 11, "le": 12, "oe": 13, "bits": 2, "clk_hz": 50_000, "rows": 3}
DECODER = Kind("MBI5026", **WAVESHARE, row_pins=(16, 10))
SHIFTED = Kind("MBI5034", **WAVESHARE, row_pins=(10, 16, 18), row_select="shift", gain=0.5)


@pytest.mark.parametrize("kind", [DECODER, SHIFTED], ids=["decoder", "shift register"])
def test_pins_in_any_order_with_the_clock_among_the_rows(workbench, kind):
    is_micropython = workbench.board.runtime == "micropython"
    if is_micropython:  # it leaves the gaps to their owners
        workbench.exec("pin(6, pin.OUT, value=1); pin(14, pin.OUT, value=1)")
    workbench.assert_works(kind, workbench.make(kind))
    if is_micropython:
        workbench.exec("pin(14).off()")
        assert [workbench.board.levels >> number & 1 for number in (6, 14)] == [1, 0]


def test_a_stop_leaves_the_counter_in_step_and_the_power_off(workbench):
    kind = Kind("MBI5042", enable=9, enable_active_low=True)
    display = workbench.make(kind, enable_switches="leds")
    workbench.assert_works(kind, display)
    assert display.powered
    workbench.exec("chain.deinit()")
    assert display.counter_phases(workbench.board.time_ps)[0] % 1024 == 0
    assert not display.powered


def test_with_sync_frames_latch_a_whole_cycle_apart(workbench):
    display = workbench.make(Kind("MBI5042", sync=True), latch_resets_counter=True, extra_counts="first")
    marks_ps = []
    workbench.exec("chain[0] = 1; chain.show(); chain.wait()")
    display.on_latch = lambda time_ps: marks_ps.append(display.on_time_ps(time_ps)[0])
    workbench.exec("for _ in range(4): chain.show()\nchain.wait()")
    assert np.diff(marks_ps).tolist() == [128_000] * 3  # one GCLK in each


@on_micropython
def test_a_soft_reset_switches_the_power_off(workbench):
    display = workbench.make(Kind("MBI5042", enable=9))
    workbench.board.soft_reset(run_main=False)
    assert not display.powered


@on_micropython
@pytest.mark.parametrize("kind", [Kind("MBI5042", sync=True, enable=9), DECODER], ids=["PWM", "plain"])
def test_darkening_allocates_nothing(workbench, kind):
    display = workbench.make(kind)
    workbench.show(kind)
    workbench.exec("""
        import micropython
        def stop_with_no_heap():
            micropython.heap_lock()
            try:
                chain.deinit()
            finally:
                micropython.heap_unlock()
        stop_with_no_heap()
    """)
    assert not any(display.levels) and not workbench.light_ps(display).any()
    workbench.assert_all_free()
