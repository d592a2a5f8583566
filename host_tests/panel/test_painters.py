"""MicroPython and large panels gather a frame straight from the picture. That must give what scattering it does."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chains.support import make
from mbiled import Panel, memory
from mbiled_host.simulator import Rig
from panel.support import painting, shown_levels

CHAINS = [
    {"chip": "MBI5042", "chips": 3},
    {"chip": "MBI5042", "chips": 9, "lanes": 3},
    {"chip": "MBI5031", "chips": 3, "sdi": (20, 9, 11, 10), "rows": 2, "row_pins": 25, "subperiods": 1},
    {"chip": "MBI5035", "chips": 2, "lanes": 6, "rows": 3, "bits": 5},
    {"chip": "MBI6023", "chips": 4, "bits": 10, "prefix_us": 30},
]


def frames_and_slots(gathers, chain, keywords, seed):
    with Rig(), painting(gathers):
        chain = make(**chain, rext_ohms=1000)
        panel = Panel(chain, 4, 3, **keywords)
        frames = []
        for step in range(3):
            panel.blit(random.Random(seed + step).randbytes(36))
            panel.show()
            frames.append([list(chain.frames.shown(chunk)) for chunk in range(chain.plan.chunks)])
            panel.white_balance = (0.5,) * len(panel.order) if step else None
            if step == 1:
                chain[15] = chain[0] = chain.max_level // 2
        return frames, list(panel.painter.slots()), panel.current_ma


@pytest.mark.parametrize("chain", CHAINS, ids=[str(list(chain.values())) for chain in CHAINS])
@settings(max_examples=10)
@given(
    order=st.sampled_from(["GRB", "W", "WBGR"]),
    by_lane=st.booleans(),
    map=st.none() | st.permutations([-1, -1, *range(10)]),
    balanced=st.booleans(),
    correction=st.none() | st.lists(st.floats(0, 1), min_size=12, max_size=12),
    seed=st.integers(0, 99),
)
def test_both_painters_give_the_same_frames(chain, by_lane, balanced, seed, **keywords):
    lanes = chain.get("lanes", len(chain.get("sdi", "x")))
    if by_lane and lanes >= len(keywords["order"]):
        keywords |= {"colours_by": "lane", "unused": [11]}
    if balanced:
        keywords["white_balance"] = (1, 0.7, 0.4, 0.9)[: len(keywords["order"])]
    assert frames_and_slots(True, chain, keywords, seed) == frames_and_slots(False, chain, keywords, seed)


@pytest.mark.parametrize("options", [{}, {"lanes": 3}])
def test_a_gathered_frame_can_be_read_and_added_to_through_the_chain(rig, options):
    with painting(True):
        panel = Panel(make("MBI5042", 2, **options), 4, gamma=1)
    panel[1] = (1, 2, 3)
    panel.show()
    assert panel.chain.frames.levels is None
    panel.chain[31] = 9
    assert panel.chain[2:7] == [0, 257, 514, 771, 0]
    panel[1] = 0
    panel.show()
    assert rig.duty(panel.chain).nonzero()[0].tolist() == [31]


def test_a_new_gathering_panel_clears_what_it_cannot_reach(rig):
    with painting(True):
        large = Panel(make("MBI5042", 3), 4, 4)
        large.fill(0xFFFFFF)
        large.show()
        small = Panel(large.chain, 2, 2)
    small.chain[47] = 1
    small.show()
    assert rig.duty(small.chain).nonzero()[0].tolist() == [47]


@pytest.mark.parametrize("tables_that_fit", [0, 1])
def test_a_panel_without_room_for_the_quicker_painter_takes_the_smaller(rig, monkeypatch, tables_that_fit):
    chain, tables = make("MBI5042", 12), []

    def one_table_short(typecode, count, zeros=memory.zeros):
        tables.append(count)
        if len(tables) == tables_that_fit + 1:
            raise MemoryError
        return zeros(typecode, count)

    monkeypatch.setattr(memory, "zeros", one_table_short)
    panel = Panel(chain, 8, 8, gamma=1)
    assert chain.frames.levels is None
    panel[1, 2] = (1, 2, 3)
    assert shown_levels(rig, panel) == [0] * 51 + [257, 514, 771] + [0] * 138


def test_a_64_x_64_hub75_panel(rig):
    chain = make("MBI5035", 4, lanes=6, rows=32, bits=3)
    panel = Panel(chain, 64, 64, colours_by="lane", interleave=32, gamma=1)
    picture = random.Random(1).randbytes(64 * 64 * 3)
    panel.blit(picture)
    panel.show()
    assert (7 * rig.light(panel)).round().ravel().tolist() == [round(value * 7 / 255) for value in picture]
