"""The PWM counter: it is left in step, `sync=True` latches only between its cycles, and die A has its own ways."""

from itertools import product

import numpy as np
import pytest

from chains.support import SPWM_CHIPS, Scans, assert_shows, chain_arguments, is_dark, make, show
from mbiled import MBI5042, Panel
from mbiled_host.models import Display
from mbiled_host.simulator import Board, Rig
from simulator.probe import Probe


def toggle_doubling(chain):
    chain.configure(gclk_double=True)
    Board.current().run(0.00137)
    chain.configure(chip=1, gclk_double=False)


@pytest.mark.parametrize(
    ("options", "use"),
    [
        ({}, None),
        ({"sync": True}, None),
        ({"gclk_hz": 333e3}, None),
        ({"gclk_double": True}, None),
        ({"gclk_double": True, "sync": True}, None),
        ({}, toggle_doubling),
        ({"enable": 20}, None),
        ({"rows": 3}, None),
        ({"rows": 3, "row_select": "shift"}, lambda chain: chain.configure(gain=0.5)),
    ],
)
@pytest.mark.parametrize("chip", ["MBI5042", "MBI5043"])
def test_every_clean_stop_leaves_the_counters_between_sub_periods(rig, chip, options, use):
    for run_s in (0, 0.00071, 0.0032):
        with make(chip, 2, **options) as chain:
            show(chain)
            rig.board.run(run_s)
            if use:
                use(chain)
        assert [phase % 1024 for phase in rig.display.counter_phases(rig.board.time_ps)] == [0, 0]
    assert not rig.violations


def test_a_scan_on_chips_that_ran_unscanned_has_the_right_light_and_current():
    scan = chain_arguments("MBI5042", rows=8, gclk_hz=20e6, rext_ohms=700)
    with Board() as board:
        display = Display("MBI5042", 3, sdi=0, clock=1, le=2, gclk=3, rows=8, row_pins=scan["row_pins"], rext_ohms=700)
        board.attach(display)
        make("MBI5042", 3).deinit()
        chain = MBI5042(3, **scan)

        def gclks_lit():
            chain.wait()
            start_ps, before_ps = board.time_ps, display.on_time_ps(board.time_ps)
            board.run(20 / chain.refresh_hz)
            return (display.on_time_ps(board.time_ps) - before_ps) / (board.time_ps - start_ps)

        chain[:2] = [80 << 6, 90 << 6]
        chain.show()
        assert gclks_lit()[:2] / chain.step_duty == pytest.approx([80, 90], rel=0.01)
        panel = Panel(chain, 16, 8, max_ma=100)
        panel.fill(0xFFFFFF)
        panel.show()
        assert 95 < gclks_lit() @ display.current_ma() < 100.1


def test_gclk_is_one_steady_square_wave(rig):
    probe = Probe(rig.board, [3])
    with make("MBI5042", gclk_hz=1e6):
        rig.board.run(0.01)
    assert len(probe.edges[3]) > 20_000
    assert set(probe.pulses(3, 1)) == set(probe.pulses(3, 0)) == {504_000}


@pytest.mark.parametrize(
    ("resets", "needs_gclk", "extra"), list(product((False, True), (False, True), ("first", "last")))
)
@pytest.mark.parametrize(
    ("chip", "options"),
    [
        *((chip, {}) for chip in SPWM_CHIPS),
        ("MBI5042", {"gclk_double": True, "lanes": 2}),
        ("MBI5042", {"die": "A", "dclk_hz": 200e3, "gclk_hz": 20e6}),
        ("MBI5031", {"data_latches": 16, "dclk_hz": 300e3}),  # a frame takes longer than a cycle
    ],
)
def test_with_sync_each_frame_gives_exactly_its_light(chip, options, resets, needs_gclk, extra):
    with Rig(latch_resets_counter=resets, latch_needs_gclk=needs_gclk, extra_counts=extra) as rig:
        chain = make(chip, sync=True, **options)
        marks = []
        rig.display.on_latch = lambda time_ps: marks.append((time_ps, rig.display.on_time_ps(time_ps)[:5]))
        frames = [[1, 8, 16, 0, 1000 + number] for number in range(5)]
        for chain[:5] in frames:
            chain.show()
        chain.wait()
        times_ps, on_ps = (np.diff(each, axis=0) for each in zip(*marks, strict=True))
        count_ps = 1e12 / chain.gclk_hz / (2 if options.get("gclk_double") else 1)
        cycles = times_ps * chain.cycle_hz / 1e12
        assert cycles == pytest.approx(np.round(cycles), abs=0.01)
        assert on_ps / count_ps / np.round(cycles)[:, None] == pytest.approx(np.array(frames[:-1]), abs=0.01)
        assert 1e12 / times_ps == pytest.approx(chain.frame_hz, rel=0.01)
        assert 1e12 / chain.cycle_hz == pytest.approx(rig.display.cycle_ps, rel=0.03)
        assert not rig.violations


def test_with_sync_the_power_limit_holds_at_any_frame_rate_if_the_latch_resets_the_counter():
    with Rig(latch_resets_counter=True, extra_counts="first") as rig:
        panel = Panel(make("MBI5042", 3, sync=True, rext_ohms=700), 4, 4, max_ma=0.25)
        panel.fill(0xFFFFFF)
        panel.show()
        panel.wait()
        start_ps, before_ps = rig.board.time_ps, rig.display.on_time_ps(rig.board.time_ps)
        for _ in range(4):
            panel.show()
        panel.wait()
        on_ps = rig.display.on_time_ps(rig.board.time_ps) - before_ps
        assert 0.22 < on_ps @ rig.display.current_ma() / (rig.board.time_ps - start_ps) <= 0.25


def test_with_sync_show_returns_at_once_and_the_frame_is_shifted_in_before_its_turn(rig):
    chain = make("MBI5042", 3, sync=True)
    clocks, latches, start_ps = Probe(rig.board, [1]), rig.display.frames, rig.board.time_ps
    levels = show(chain)
    assert rig.board.time_ps - start_ps < 50e6
    rig.board.run(0.001)
    assert (len(clocks.times(1, 1)), rig.display.frames, chain.busy) == (16 * 48 + 16, latches, True)
    assert_shows(rig, chain, levels)
    with pytest.raises(ValueError, match="gclk_double must stay False on this synchronised chain"):
        chain.configure(gclk_double=True)


@pytest.mark.parametrize("sync", [False, True])
@pytest.mark.parametrize("chip", SPWM_CHIPS)
def test_a_latch_that_needs_gclk_still_starts_and_ends_dark(chip, sync):
    with Rig(latch_needs_gclk=True) as rig:
        with make(chip, sync=sync) as chain:
            chain.fill(chain.max_level)
            chain.show()
            assert rig.duty(chain).min() > 0.99
        assert is_dark(rig)


@pytest.mark.parametrize("options", [{}, {"gclk_double": True, "gclk_hz": 10e6}, {"subperiods": 64}])
def test_a_starved_decoder_scan_of_mbi5043_is_dark_despite_the_lag(rig, options):
    chain = make("MBI5043", rows=2, **{"gclk_hz": 20e6} | options)
    chain.fill(chain.max_level)
    chain.show()
    chain.wait()
    rig.board.interrupts_masked = True
    rig.board.run(3 / chain.refresh_hz)
    assert is_dark(rig)
    rig.board.interrupts_masked = False


@pytest.mark.parametrize(
    ("options", "word"),
    [({}, 0x86B0), ({"data_latches": 15}, 0x06B0), ({"gain": 0.16}, 0x8430), ({"rows": 5, "lanes": 3}, 0x8EB0)],
)
def test_die_a(options, word):
    with Rig(counter_phase=777) as rig:
        chain = make("MBI5042", 2, die="A", with_sdo=True, **options)
        assert set(rig.display.configs) == set(chain.read_config()) == {word}
        assert_shows(rig, chain, show(chain))
        assert chain.self_test()


def test_die_a_resets_its_counter_by_command(rig):
    chain = make("MBI5042", die="A", counter_reset=True)
    rig.board.run(0.003)
    chain.reset_counter()
    assert rig.display.counter_phases(rig.board.time_ps)[0] < 500  # 64 us of 7.8 MHz


def test_a_scan_of_die_a_recovers_from_a_counter_that_is_out_of_step():
    with Rig(counter_phase=500) as rig:
        chain = make("MBI5042", die="A", rows=2, subperiods=1)
        chain[0] = 80 << 6
        chain.show()
        chain.wait()
        assert Scans(rig, chain).collect(1)[0][0, 0] == pytest.approx(80e12 / chain.gclk_hz)


@pytest.mark.parametrize(
    ("chip", "options", "cycle_hz"),
    [
        ("MBI5042", {}, 7_812_500 / 65536),
        ("MBI5043", {"gclk_double": True}, 7_812_500 / 32768),
        ("MBI5031", {}, 7_812_500 / 4096),
        ("MBI5030", {}, 7_812_500 / 65536),
        ("MBI5030", {"bits": 12}, 7_812_500 / 4096),
        ("MBI6023", {}, 12e6 / 65536),
        ("MBI6023", {"bits": 10}, 12e6 / 1024),
    ],
)
def test_cycle_hz_is_the_rate_of_a_whole_pwm_cycle(rig, chip, options, cycle_hz):
    assert make(chip, **options).cycle_hz == pytest.approx(cycle_hz)
    assert 1e12 / rig.display.cycle_ps == pytest.approx(cycle_hz, rel=1e-4)
