"""The MBI5031's modes and diagnostics."""

import numpy as np
import pytest

from chains.support import assert_shows, is_dark, make, show
from mbiled_host.simulator import Rig
from simulator.probe import Probe


@pytest.mark.parametrize("sync", ["manual", "subperiod", "cycle"])
@pytest.mark.parametrize("spwm", [True, False])
@pytest.mark.parametrize("data_latches", [15, 16])
def test_every_mode_gives_the_same_light_and_ends_dark(data_latches, spwm, sync):
    with Rig(**({} if sync == "manual" else {"auto_sync": sync})) as rig:
        with make("MBI5031", 2, data_latches=data_latches, spwm=spwm, auto_sync=sync != "manual") as chain:
            levels = show(chain)
            assert rig.duty(chain) * 4096 == pytest.approx(levels)
            chain.fill(4095)
            chain.show()
            rig.board.run(0.002)
        assert is_dark(rig)
        assert not rig.violations


@pytest.mark.parametrize("lanes", [1, 2])
def test_the_loading_mode_can_change_between_frames(rig, lanes):
    chain = make("MBI5031", 2, lanes=lanes)
    for seed, data_latches in enumerate((16, 15, 16)):
        show(chain, 9)
        chain.configure(data_latches=data_latches)
        probe = Probe(rig.board, [lanes + 1])
        assert_shows(rig, chain, show(chain, seed))
        assert len(probe.times(lanes + 1, 1)) == data_latches + 1


def test_chips_that_share_le_share_the_loading_mode(rig):
    with pytest.raises(ValueError, match="same on every chip"):
        make("MBI5031", 2).configure(chip=1, data_latches=16)


def test_the_counter_reset_restarts_the_cycle(rig):
    chain = make("MBI5031", spwm=False, gclk_hz=100e3)
    with pytest.raises(ValueError, match="counter_reset=True"):
        chain.reset_counter()
    chain.configure(counter_reset=True)
    chain.fill(100)  # on for the first 1 ms of 41
    chain.show()
    rig.board.run(0.005)
    assert not rig.display.lit(rig.board.time_ps).any()
    chain.reset_counter()
    assert rig.display.lit(rig.board.time_ps + 100_000_000).all()
    assert not rig.violations


@pytest.mark.parametrize("gclk_timeout", [True, False])
def test_the_time_out_darkens_a_board_whose_gclk_has_stopped(rig, gclk_timeout):
    chain = make("MBI5031", spwm=False, gclk_timeout=gclk_timeout)
    chain.fill(4095)
    chain.show()
    chain.wait()
    for engine in rig.board.engines:
        engine.stop()
    assert not is_dark(rig)
    rig.board.run(1)
    assert is_dark(rig) == gclk_timeout
    for engine in rig.board.engines:
        engine.start()


@pytest.mark.parametrize("dclk_hz", [1e6, 8e6, 24e6])
@pytest.mark.parametrize("lanes", [1, 2])
def test_open_leds_are_found_without_harm_to_the_picture(rig, lanes, dclk_hz):
    chain = make("MBI5031", 3, lanes=lanes, with_sdo=True, dclk_hz=dclk_hz)
    levels = show(chain)
    assert chain.open_leds() == []
    assert rig.duty(chain) * 4096 == pytest.approx(levels)
    rig.display.lanes[0].open_leds = {0, 17}
    rig.display.lanes[-1].open_leds |= {47}
    assert chain.open_leds() == [0, 17, 48 * lanes - 1]
    assert_shows(rig, chain, levels)
    assert rig.display.configs == chain.config


def test_open_leds_refuses_a_scanned_chain(rig):
    with pytest.raises(ValueError, match="unscanned"):
        make("MBI5031", rows=2, with_sdo=True).open_leds()


@pytest.mark.parametrize("rows", [1, 2])
def test_overheated_chips_are_named_and_protected(rig, rows):
    chain = make("MBI5031", 2, lanes=2, rows=rows, with_sdo=True, thermal_protection=True)
    levels = show(chain)
    assert chain.overheated() == []
    cool_ma = rig.display.current_ma()[:64:16]
    rig.display.lanes[0].junction_c[1] = rig.display.lanes[1].junction_c[0] = 155
    assert chain.overheated() == [1, 2]
    assert rig.display.current_ma()[:64:16] == pytest.approx(cool_ma * np.array([1, 0.25, 0.25, 1]))
    assert chain.self_test()  # the flag is no config fault
    assert_shows(rig, chain, levels)
