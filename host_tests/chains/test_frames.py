"""Any frame arrives exactly, on any pins and lanes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chains.support import CHIPS, CONTROL_PINS, KINDS, SPWM_CHIPS, assert_shows, draw, is_dark, make, pin_of, show
from mbiled_host.models import Display
from mbiled_host.simulator import Board, Rig
from simulator.probe import Probe


@pytest.mark.parametrize("chip", CHIPS)
@settings(max_examples=8)
@given(data=st.data(), chips=st.integers(1, 5), lanes=st.integers(1, 8))
def test_any_frame_arrives_on_any_pins(chip, data, chips, lanes):
    first = data.draw(st.integers(0, 30 - lanes))
    sdi = tuple(range(first, first + lanes))
    others = data.draw(st.permutations([pin for pin in range(30) if pin not in sdi]))
    with Rig() as rig:
        chain = make(chip, chips, sdi=sdi, **dict(zip(CONTROL_PINS[chip], others, strict=False)))
        levels = draw(chain, data.draw(st.integers()))
        chosen = st.dictionaries(st.integers(0, len(chain) - 1), st.integers(0, chain.max_level))
        for index, level in data.draw(chosen).items():
            chain[index] = levels[index] = level
        chain.show()
        assert_shows(rig, chain, levels)


@pytest.mark.parametrize("chips", [1, 3, 48])
@pytest.mark.parametrize("chip", CHIPS)
def test_a_random_frame_arrives_on_a_chain_of(rig, chip, chips):
    chain = make(chip, chips)
    assert len(chain) == chips * (12 if chip == "MBI6023" else 16)
    assert_shows(rig, chain, show(chain))


def test_chips_wired_by_hand_get_the_index_of_the_documentation():
    with Board() as board:
        display = Display("MBI5043", 4, sdi=0, clock=1, gclk=2, le=3, sdo=4)
        board.attach(display)
        chain = make("MBI5043", 4, sdi=0, dclk=1, gclk=2, le=3, sdo=4)
        probe = Probe(board, (0, 1, 3))
        chain[17] = 0x8001  # chip 1, OUT1
        chain.show()
        chain.wait()
        assert display.levels == [0] * 17 + [0x8001] + [0] * 46
    clocks = probe.times(1, 1)[: 16 * 64 + 16]
    assert probe.sampled(0, clocks[: 16 * 64]) == "0" * (14 * 64 + 32) + "1000000000000001" + "0" * (16 + 64)
    assert probe.sampled(3, clocks) == ("0" * 63 + "1") * 16 + "0" * 13 + "111"


@pytest.mark.parametrize(("chip", "counts"), [("MBI5042", 65536), ("MBI5043", 65536), ("MBI5031", 4096)])
def test_an_output_is_on_for_its_level_of_the_cycle(rig, chip, counts):
    chain = make(chip, 2)
    levels = draw(chain)
    chain[:4] = levels[:4] = [0, 1, counts - 2, counts - 1]
    chain.show()
    assert rig.duty(chain) * counts == pytest.approx(levels)


@pytest.mark.parametrize("kind", KINDS)
def test_a_chain_starts_dark_and_ends_dark(rig, kind):
    with make(**KINDS[kind]) as chain:
        assert list(chain) == [0] * len(chain)
        assert not rig.duty(chain).any()
        chain.fill(chain.max_level)
        chain.show()
        assert rig.duty(chain).all()
    assert is_dark(rig)
    assert not rig.violations


@pytest.mark.parametrize("chip", [*SPWM_CHIPS, "MBI6023"])
def test_show_returns_at_once_and_wait_when_the_last_bit_has_left(rig, chip):
    chain = make(chip, 8)
    probe = Probe(rig.board, [pin_of(chain, CONTROL_PINS[chip][0])])
    frames = rig.display.frames
    levels = show(chain)
    assert chain.busy
    assert rig.display.frames == frames
    chain.wait()
    assert (rig.display.frames, rig.display.levels, chain.busy) == (frames + 1, levels, False)
    (edges,) = probe.edges.values()
    sent = len(edges)
    rig.board.run(0.01)
    assert len(edges) == sent


@pytest.mark.parametrize("chip", [*SPWM_CHIPS, "MBI6023"])
def test_back_to_back_frames_all_arrive_whole_at_the_reported_rate(rig, chip):
    chain = make(chip, 3)
    received, times_ps = [], []
    rig.display.on_latch = lambda time_ps: (received.append(rig.display.levels), times_ps.append(time_ps))
    sent = [show(chain, seed) for seed in range(6)]
    chain.wait()
    assert received == sent
    assert 1e12 / np.diff(times_ps).mean() == pytest.approx(chain.frame_hz, rel=0.04)
    assert not rig.violations


@pytest.mark.parametrize("chip", CHIPS)
def test_a_frame_on_lanes_takes_as_long_as_on_one(chip):
    def frame_ps(lanes):
        with Rig() as rig:
            chain = make(chip, 2, lanes=lanes)
            if chain.loops:
                return round(1e12 / chain.refresh_hz), chain.step_duty
            clock = pin_of(chain, CONTROL_PINS[chip][0])
            probe = Probe(rig.board, [clock])
            assert_shows(rig, chain, show(chain))
            rises = probe.times(clock, 1)
            return len(rises), rises[-1] - rises[0]

    assert frame_ps(1) == frame_ps(3) == frame_ps(8)


def test_levels_are_indexed_like_a_list(rig):
    chain = make("MBI5042", 2, lanes=2)
    levels = draw(chain)
    for index, value in ((-1, 7), (slice(3, 9, 2), [1, 2, 3]), (slice(None, 59, -1), range(4))):
        chain[index] = levels[index] = value
    assert (list(chain), chain[-5], chain[5:40:7]) == (levels, levels[-5], levels[5:40:7])


@pytest.mark.parametrize(
    ("index", "value", "error", "message"),
    [
        (16, 0, IndexError, "index is 16; it must be from 0 to 15"),
        (-17, 0, IndexError, "index is -17"),
        (1.0, 0, TypeError, "index is 1.0"),
        (0, 4096, ValueError, "level is 4096; it must be a whole number from 0 to 4095"),
        (0, -1, ValueError, "level is -1"),
        (0, 0.5, TypeError, "level is 0.5"),
        (slice(2), [1, 2, 3], ValueError, "2 channels, but 3 levels"),
        (slice(2), [1, 4096], ValueError, "level is 4096"),
    ],
)
def test_a_wrong_index_or_level_changes_nothing(rig, index, value, error, message):
    chain = make("MBI5031")
    with pytest.raises(error, match=message):
        chain[index] = value
    assert not any(chain)
