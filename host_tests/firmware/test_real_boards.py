"""What people's boards need, on both real runtimes: any pins, a power switch, and counters that stay in step."""

import numpy as np
import pytest

from firmware.workbench import Kind, on_micropython

pytestmark = pytest.mark.firmware

WAVESHARE = {"sdi": (2, 3, 4, 5, 8, 9), "clk": 11, "le": 12, "oe": 13, "bits": 2, "clk_hz": 100_000, "rows": 4}
BOARDS = {
    "Waveshare": Kind("MBI5026", **WAVESHARE, lanes=6, row_pins=(10, 16)),
    "Waveshare, shift register": Kind("MBI5026", **WAVESHARE, lanes=6, row_pins=(10, 16, 18), row_select="shift"),
    "falling pins": Kind(
        "MBI5034", sdi=(8, 7, 9), lanes=3, rows=3, row_pins=(20, 17), bits=2, clk_hz=100_000, gain=0.5
    ),
}


@pytest.mark.parametrize("kind", BOARDS.values(), ids=BOARDS)
def test_pins_in_any_order(workbench, kind):
    workbench.assert_works(kind, workbench.make(kind))


@on_micropython
def test_pins_in_the_gaps_stay_their_owners(workbench):
    kind = BOARDS["Waveshare"]
    workbench.exec("pin(6, pin.OUT, value=1); pin(14, pin.OUT, value=1)")
    workbench.assert_works(kind, workbench.make(kind))
    workbench.exec("pin(14).off()")
    assert [workbench.board.levels >> number & 1 for number in (6, 14)] == [1, 0]


@pytest.mark.parametrize("sync", [False, True])
def test_a_stop_leaves_the_counter_in_step_and_the_power_off(workbench, sync):
    kind = Kind("MBI5042", sync=sync, enable=9, enable_active_low=True)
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
@pytest.mark.parametrize("kind", [Kind("MBI5042", sync=True, enable=9), BOARDS["Waveshare"]], ids=["PWM", "plain"])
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
