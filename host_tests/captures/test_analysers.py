"""What an analyser does to a capture is not the board's fault, and what it can show is."""

import numpy as np
import pytest

from captures.support import Wire, frames_of, random_levels, resampled, rules, samples_of, unnamed
from mbiled_host.captures import Capture, Hints, capture, decode
from mbiled_host.captures.judging import timing
from mbiled_host.errors import UserError

FRAMES = [random_levels(32, seed=seed) for seed in range(4)]


def traffic(half_ns=50, others=()):
    wire = Wire(half_ns=half_ns, others=others).configure(0x02B0, 2)
    for levels in FRAMES:
        wire.frame(levels)
    return wire


@pytest.mark.parametrize("sample_hz", [20.7e6, 24e6, 31e6, 39.5e6, 100e6])
def test_just_over_two_samples_a_clock_will_do(sample_hz):
    decoding = decode(resampled(traffic().capture(), sample_hz))
    assert frames_of(decoding) == FRAMES and not decoding.violations
    assert decoding.clocks_hz["clock"] == pytest.approx(10e6, rel=0.02)


@pytest.mark.parametrize("sample_hz", [4e6, 8e6, 9.3e6, 12e6, 16e6, 17e6, 19e6, 19.9e6])
@pytest.mark.parametrize("chip", [None, "MBI5042"])
def test_too_few_samples_are_no_violation(sample_hz, chip):
    source = traffic().capture()
    try:
        decoding = decode(resampled(source, sample_hz, names=source.names), Hints(chip=chip))
    except UserError as error:
        assert "sample" in str(error)
    else:
        assert not decoding.violations and any("missed clocks" in note for note in decoding.notes)
        assert decoding.doubtful.all()


def test_glitches_on_every_signal_are_ignored():
    source = traffic(half_ns=60).capture()
    samples = samples_of(source, 100e6)
    generator = np.random.default_rng(3)
    places = generator.choice(len(samples) // 20, 130, replace=False) * 20
    samples[places] ^= (1 << generator.integers(0, 3, 130)).astype(np.uint32)
    spoilt = Capture.from_samples(unnamed(source), samples, 100e6)
    decoding = decode(spoilt)
    assert frames_of(decoding) == FRAMES and not decoding.violations
    assert decode(spoilt, Hints({"clock": ["D1"], "le": ["D2"]}, remove_glitches=False)).findings


@pytest.mark.parametrize(("share", "spoilt_frames"), [(0.999, []), (0.4, [1])])
def test_a_burst_of_noise_spoils_only_its_frame(share, spoilt_frames):
    source = traffic(half_ns=60, others=["NC1", "NC2"]).set(20_000).capture()
    samples = samples_of(source, 100e6)
    at = min(int(share * len(samples)), len(samples) - 200)
    samples[at : at + 200] = np.random.default_rng(1).integers(0, 32, 200)
    decoding = decode(Capture.from_samples(unnamed(source), samples, 100e6))
    assert [number for number, levels in enumerate(frames_of(decoding)) if levels != FRAMES[number]] == spoilt_frames
    assert decoding.doubtful[spoilt_frames].all() and not decoding.doubtful[[0, 3]].any()
    assert not decoding.violations


def test_a_fast_clock_shows_over_a_word_where_one_period_cannot():
    source = traffic(half_ns=16).capture()  # 31.25 MHz, against 25 MHz at 3.3 V and 30 MHz at 5 V
    for each in source, resampled(source, 70e6):
        (finding,) = [each for each in decode(each).violations if each.rule == "FDCLK"]
        assert "runs at 31." in finding.text and "30 MHz" in finding.text


def test_a_limit_that_depends_on_the_supply_needs_the_supply():
    source = traffic(half_ns=19).capture()  # 26.3 MHz
    assert "FDCLK" in rules(decode(source), "unresolved") and not decode(source).violations
    assert "FDCLK" in rules(decode(source, Hints(vdd=3.3)))
    assert not decode(source, Hints(vdd=5.0)).findings


def short_setup(wire):
    """A data bit that comes 2 ns before its clock, where the MBI5042 needs 7 or 10."""
    return wire.set(2, SDI0=1).set(50, DCLK=1).set(50, DCLK=0).command(3)


def test_a_short_setup_is_a_violation_only_where_the_samples_show_it():
    source = short_setup(traffic()).capture()
    assert rules(decode(source)) == ["tSU0"]
    coarse = decode(resampled(source, 24e6))
    assert not coarse.violations and "tSU0" in rules(coarse, "unresolved")


def test_one_bad_edge_is_found_beyond_those_that_are_played(monkeypatch):
    monkeypatch.setattr(timing, "MAX_EDGES", 500)
    monkeypatch.setattr(capture, "BLOCK_CHANGES", 2100)
    decoding = decode(short_setup(traffic()).frame(FRAMES[0]).capture())
    assert rules(decoding) == ["tSU0"] and frames_of(decoding) == [*FRAMES, FRAMES[3], FRAMES[0]]


def test_data_that_follows_its_clock_closely_is_read_from_before_the_edge():
    wire = Wire()
    for levels in FRAMES:
        for output in [*range(15, -1, -1), None]:
            words = [0, 0] if output is None else levels[output::16][::-1]
            bits = [word >> place & 1 for word in words for place in range(15, -1, -1)]
            wire.set(100, SDI0=bits[0])
            for place, following in enumerate([*bits[1:], 0], -32):
                wire.set(50, DCLK=0, LE=place >= (-3 if output is None else -1)).set(12, DCLK=1).set(38, SDI0=following)
            wire.set(103, DCLK=0, LE=0)
    assert frames_of(decode(resampled(wire.capture(), 47e6))) == FRAMES


def test_a_glitch_that_costs_a_clock_is_not_the_boards_fault():
    source = traffic().capture()
    samples = samples_of(source, 40e6)
    rises = np.flatnonzero(np.diff((samples >> 1 & 1).astype(int)) == 1) + 1
    samples[rises[900]] ^= 2
    decoding = decode(Capture.from_samples(source.names, samples, 40e6))
    assert not decoding.violations
    assert frames_of(decoding) == FRAMES or "too few clocks" in rules(decoding, "unresolved")


def test_a_missing_clock_on_a_steady_clock_is_the_boards_fault():
    wire = traffic().shift([[1] * 31], 1).load(FRAMES[0])
    assert rules(decode(resampled(wire.capture(), 100e6))) == ["too few clocks"]


def test_a_gclk_at_the_data_clocks_rate_is_told_from_it():
    source = Wire().configure(0x02B0, 2).frame(FRAMES[0]).frame(FRAMES[1]).capture()
    samples = samples_of(source, 33e6)
    samples |= (np.arange(len(samples)) / 3.3 % 1 < 0.5).astype(np.uint32) << 3
    decoding = decode(Capture.from_samples(list("ABCD"), samples, 33e6))
    assert (decoding.signals.clock, decoding.signals.gclk, frames_of(decoding)) == (1, 3, FRAMES[:2])


def test_a_black_picture_still_shows_its_commands():
    decoding = decode(resampled(Wire().frame([0] * 32).frame([0] * 32).capture(), 50e6))
    assert frames_of(decoding) == [[0] * 32] * 2 and "guess" in decoding.how_found["sdi"]
