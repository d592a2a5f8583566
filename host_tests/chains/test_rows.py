"""Row scanning, judged by the light of each LED."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chains.support import (
    Scans,
    assert_shows,
    draw,
    is_dark,
    is_proportional,
    make,
    scan_steps,
    show,
)
from mbiled_host.simulator import Rig

# The relatives scan as these do; test_relatives.py and test_frames.py have them.
SPWM_CHIPS = ("MBI5042", "MBI5043", "MBI5031")
SCANNING_CHIPS = (*SPWM_CHIPS, "MBI5035")
# The datasheets do not say whether a global latch resets the PWM counter. The MBI5035 has none.
READINGS = [*product(SPWM_CHIPS, (False, True)), ("MBI5035", False)]
each_reading = pytest.mark.parametrize(("chip", "resets"), READINGS)
each_chip = pytest.mark.parametrize("chip", SCANNING_CHIPS)


def scanned(chip, chips=1, **options):
    return make(chip, chips, **({"bits": 4} if chip == "MBI5035" else {"gclk_hz": 20e6}) | options)


def light_by_row(rig, chain):
    chain.show()
    chain.wait()
    return Scans(rig, chain).collect(1)[0].reshape(chain.rows, -1)


@each_reading
@settings(max_examples=6)
@given(
    rows=st.integers(2, 20),
    lanes=st.integers(1, 3),
    row_select=st.sampled_from(["binary", "one_hot"]),
    row_active_low=st.booleans(),
    seed=st.integers(),
)
def test_every_led_of_any_scan_shows_its_own_level(chip, resets, seed, **shape):
    with Rig(latch_resets_counter=resets) as rig:
        chain = scanned(chip, **shape)
        assert_shows(rig, chain, show(chain, seed))


@pytest.mark.parametrize(
    ("rows", "row_select", "row_active_low"),
    [(2, "binary", False), (5, "binary", True), (32, "binary", False), (2, "one_hot", True), (26, "one_hot", False)],
)
@pytest.mark.parametrize(("chip", "resets"), [reading for reading in READINGS if reading[0] != "MBI5043"])
def test_rows_are_equal_and_light_stays_in_its_row(chip, resets, rows, row_select, row_active_low):
    with Rig(latch_resets_counter=resets, row_off_ns=1900) as rig:
        chain = scanned(chip, rows=rows, row_select=row_select, row_active_low=row_active_low)
        lit = np.eye(16, dtype=bool)[np.arange(rows) % 16]
        chain[:] = (lit.ravel() * chain.max_level).tolist()
        on_ps = light_by_row(rig, chain)
        assert not on_ps[~lit].any()
        assert on_ps[lit].max() <= 1.01 * on_ps[lit].min() != 0
        assert not rig.violations


@pytest.mark.parametrize("row_select", ["binary", "one_hot"])
@pytest.mark.parametrize(("blanking_us", "ghosts"), [(2, True), (20, False)])
@each_chip
def test_slow_row_switches_ghost_until_the_blanking_covers_them(chip, blanking_us, ghosts, row_select):
    with Rig(row_off_ns=20_000) as rig:
        chain = scanned(chip, rows=2, row_select=row_select, blanking_us=blanking_us)
        chain[16:] = [chain.max_level] * 16
        assert light_by_row(rig, chain)[0].any() == ghosts


@each_reading
def test_light_rises_with_the_level(chip, resets):
    with Rig(latch_resets_counter=resets) as rig:
        chain = scanned(chip, 2, rows=4, **({"bits": 8} if chip == "MBI5035" else {}))
        top = chain.max_level
        chain[:] = sorted([*range(66), top - 64, top - 1, top, *draw(chain)[69:]])
        on_ps = light_by_row(rig, chain).ravel()
        assert (np.diff(on_ps) >= 0).all()
        assert on_ps[0] == 0 < on_ps[64] < on_ps[-1]


@each_reading
def test_no_scan_mixes_two_pictures(chip, resets):
    with Rig(latch_resets_counter=resets) as rig:
        chain = scanned(chip, rows=3)
        pictures = [show(chain)]
        chain.wait()
        scans = Scans(rig, chain)
        for seed, delay in enumerate((0, 0, 0.1, 0.35, 0.6, 0.85, 0.99, 1.5), 1):
            rig.board.run(delay / chain.refresh_hz)
            pictures.append(show(chain, seed))
        chain.wait()
        rig.board.run(1.5 / chain.refresh_hz)
        seen = [
            next((n for n, levels in enumerate(pictures) if is_proportional(on_ps, scan_steps(chain, levels))), None)
            for on_ps in scans.collect(1)[0]
        ]
        assert None not in seen
        assert seen == sorted(seen)
        assert set(seen) >= set(range(1, 9))


@pytest.mark.parametrize("resets", [False, True])
@pytest.mark.parametrize(
    ("chip", "options", "bits", "counts_per_step"),
    [
        ("MBI5042", {}, 10, 1),
        ("MBI5042", {"subperiods": 3}, 10, 3),
        ("MBI5042", {"subperiods": 64}, 16, 1),
        ("MBI5042", {"chips": 6, "dclk_hz": 5e6, "subperiods": 1}, 10, 1),  # shifting takes longer than lighting
        ("MBI5042", {"gclk_hz": 1e6, "blanking_us": 50}, 10, 1),
        ("MBI5043", {"gclk_hz": 10e6, "gclk_double": True}, 10, 0.5),
        ("MBI5031", {}, 12, 1),
        ("MBI5031", {"spwm": False}, 12, 1),
        ("MBI5031", {"subperiods": 1}, 6, 1),
        ("MBI5031", {"subperiods": 64}, 6, 64),
    ],
)
def test_the_reported_depth_and_rates_are_true(chip, options, bits, counts_per_step, resets):
    with Rig(latch_resets_counter=resets, extra_counts="last") as rig:
        chain = scanned(chip, rows=2, **options)
        levels = draw(chain)
        chain[:2] = levels[:2] = [0, chain.max_level]
        chain.show()
        chain.wait()
        on_ps, lengths_ps = Scans(rig, chain).collect(2)
        steps = np.minimum(scan_steps(chain, levels), 1023 * 64)  # a sub-period's last count is always dark
        assert chain.bits == bits
        assert np.abs(on_ps * (chain.gclk_hz / 1e12 / counts_per_step) - steps).max() < 0.01
        assert 1e12 / lengths_ps == pytest.approx(chain.refresh_hz, rel=0.005)
        assert on_ps[:, 1] / lengths_ps == pytest.approx(steps[1] * chain.step_duty, rel=0.005)
        assert not rig.violations


@pytest.mark.parametrize("resets", [False, True])
def test_the_keyboard_refreshes_at_1_9_khz_with_10_exact_bits(resets):
    with Rig(latch_resets_counter=resets) as rig:
        chain = make("MBI5042", 3, rows=8, row_select="one_hot", row_active_low=True, gclk_hz=20e6, dclk_hz=20e6)
        assert chain.bits == 10
        assert_shows(rig, chain, show(chain))
        assert 1e12 / Scans(rig, chain).collect(1)[1].max() >= 1900


@pytest.mark.parametrize("row_select", ["binary", "one_hot"])
@each_reading
def test_a_starved_scan_stops_in_the_dark_and_then_carries_on(chip, resets, row_select):
    with Rig(latch_resets_counter=resets) as rig:
        chain = scanned(chip, rows=4, row_select=row_select)
        chain.fill(chain.max_level)
        chain.show()
        chain.wait()
        for share in (0, 0.3, 0.8):
            rig.board.run((1 + share) / chain.refresh_hz)
            rig.board.interrupts_masked = True
            rig.board.run(2 / chain.refresh_hz)
            assert is_dark(rig)
            assert row_select == "binary" or not rig.display.selected_rows
            rig.board.interrupts_masked = False
        assert_shows(rig, chain, show(chain))


@pytest.mark.parametrize("ending", [RuntimeError, KeyboardInterrupt])
@pytest.mark.parametrize(("row_select", "row_active_low"), [("binary", False), ("one_hot", False), ("one_hot", True)])
@each_chip
def test_an_exception_in_a_with_ends_dark(rig, chip, row_select, row_active_low, ending):
    with pytest.raises(ending), scanned(chip, rows=4, row_select=row_select, row_active_low=row_active_low) as chain:
        chain.fill(chain.max_level)
        chain.show()
        rig.board.run(2.4 / chain.refresh_hz)
        raise ending
    assert is_dark(rig)
    assert not rig.violations


@each_reading
def test_a_new_scan_after_deinit_finds_the_counters_in_step(chip, resets):
    with Rig(latch_resets_counter=resets) as rig:
        for seed, share in enumerate((0.2, 0.7, 0)):
            with scanned(chip, rows=2) as chain:
                assert_shows(rig, chain, show(chain, seed))
                rig.board.run(share / chain.refresh_hz)
