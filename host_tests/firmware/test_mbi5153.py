"""The MBI5153 on real MicroPython and CircuitPython. Every row is emulated, so the chains are small and slow."""

import random

import numpy as np
import pytest

from emulated import BoardError
from firmware.workbench import as_source, on_micropython
from mbiled_host.models import Display

pytestmark = pytest.mark.firmware

ROWS = 3
GCLK_HZ = 250_000


def make(workbench, lanes, chips=1, with_sdo=False):
    """The chips start as an earlier program might have left them, and lose any latch in a dead time."""
    pins = {"sdi": tuple(range(lanes)), "le": 13, "gclk": 14, "rows": ROWS, "row_pins": (15, 16)}
    if with_sdo:
        pins["sdo"] = tuple(range(17, 17 + lanes))
    display = Display("MBI5153", chips, clock=12, start_seed=lanes, dead_time_latch="lost", **pins)
    workbench.board.attach(display)
    workbench.exec(f"chain = mbiled.MBI5153({chips}, dclk=12, dclk_hz=500_000, gclk_hz={GCLK_HZ}, **{pins})")
    return display


def show(workbench, display, seed):
    generator = random.Random(seed)
    levels = [generator.getrandbits(14) for _ in display.levels]
    workbench.exec(f"chain[:] = {as_source(levels)}; chain.show(); chain.wait()")
    return levels


def assert_clean(display):
    assert not display.violations, str(display.violations[0])
    assert not display.warnings, str(display.warnings[0])


@pytest.mark.parametrize(("lanes", "chips"), [(1, 2), (12, 1)])
def test_random_frames_arrive_bit_for_bit_and_light_their_own_rows(workbench, lanes, chips):
    display = make(workbench, lanes, chips)
    for seed in range(2):
        levels = show(workbench, display, seed)
        assert display.levels == levels
    cycle_s = 1 / workbench.eval("chain.cycle_hz")
    before_ps = display.on_time_ps(workbench.board.time_ps)
    workbench.board.run(cycle_s)  # at the idle REPL
    gclks = (display.on_time_ps(workbench.board.time_ps) - before_ps) * GCLK_HZ / 1e12
    assert np.abs(gclks - levels).max() < 1
    workbench.exec("chain.deinit()")
    assert not workbench.light_ps(display).any()
    assert workbench.running() == (0, 0)
    assert_clean(display)


def test_the_picture_survives_a_config_write_and_every_kind_of_read(workbench):
    display = make(workbench, 2, with_sdo=True)
    levels = show(workbench, display, 0)
    display.lanes[1].open_row_leds = {(2, 5)}
    workbench.exec("chain.configure(lane=1, raw2=0x901E)")
    found = workbench.eval("chain.read_config(), chain.self_test().ok, chain.open_leds()")
    assert found == ([0x1010_022B, 0x901E_022B], True, [(2 * 2 + 1) * 16 + 5])
    assert display.levels == levels
    assert workbench.light_ps(display).any()
    assert show(workbench, display, 1) == display.levels
    assert_clean(display)


@on_micropython
def test_ctrl_c_among_frames_ends_dark(workbench):
    display = make(workbench, 1)
    workbench.board.start("with chain:\n chain.fill(16383)\n while True: chain.show()")
    workbench.board.run_until(lambda: all(display.levels))
    workbench.board.interrupt()
    with pytest.raises(BoardError, match="KeyboardInterrupt"):
        workbench.board.finish()
    assert not workbench.light_ps(display).any()
    assert_clean(display)
