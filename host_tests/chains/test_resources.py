"""State machines, program memory, DMA channels, pins and RAM: shared, exhausted and given back."""

from array import array
from itertools import permutations

import pytest

import mbiled
from chains.support import KINDS, NOTHING, assert_shows, claimed, is_dark, make, show
from mbiled import memory
from rp2pio import StateMachine

each_kind = pytest.mark.parametrize("kind", KINDS)


class Neighbours(list):
    """Other people's state machines. Each new program goes to the highest block that has room."""

    def add(self, words=1, machines=1):
        program = array("H", [0] * words)
        self += [(StateMachine(program, 0), program) for _ in range(machines)]


@pytest.mark.parametrize("kind", ["MBI5042", "MBI5035 rows", "MBI6023"])
def test_50_chains_in_turn_leak_nothing(rig, kind):
    for _ in range(50):
        make(**KINDS[kind]).deinit()
        assert claimed(rig.board) == NOTHING
    assert not rig.violations


@each_kind
def test_the_same_constructor_twice_replaces_the_first_chain(rig, kind):
    first = make(**KINDS[kind])
    show(first)
    held = claimed(rig.board)
    second = make(**KINDS[kind])
    assert claimed(rig.board) == held
    assert_shows(rig, second, show(second, 1))
    with pytest.raises(ValueError, match="replaced; make a new one"):
        first.show()
    first.deinit()
    assert_shows(rig, second, show(second, 2))


def test_overlapping_pins_say_what_to_do(rig):
    first = make("MBI5042")
    with pytest.raises(ValueError, match=r"sdi is GP3, which is the gclk of a running MBI5042; call its deinit\(\)"):
        make("MBI6023", first_pin=3)
    assert_shows(rig, first, show(first))
    mbiled.release_all()
    assert claimed(rig.board) == NOTHING
    assert is_dark(rig)


@pytest.mark.parametrize(
    "kinds", [*permutations(("MBI5042", "MBI5035", "MBI6023", "MBI5042 rows"), 2), ["MBI5031 rows"] * 2], ids=" + ".join
)
def test_two_chains_run_at_once(rig, kinds):
    first, second = (make(**KINDS[kind], first_pin=10 * index) for index, kind in enumerate(kinds))
    pictures = show(first, 1), show(second, 2)
    assert_shows(rig, first, pictures[0])
    assert_shows(rig, second, pictures[1])
    first.deinit()
    assert_shows(rig, second, show(second, 3))


def test_like_chains_share_their_programs(rig):
    chains = [make("MBI5042")]
    words = claimed(rig.board)[1]
    chains.append(make("MBI5031", 2, first_pin=4))
    assert claimed(rig.board)[:2] == (4, words)
    chains += [make("MBI5043", first_pin=8), make("MBI5042", first_pin=12)]
    pictures = [show(chain, seed) for seed, chain in enumerate(chains)]
    for chain, levels in zip(chains, pictures, strict=True):
        assert_shows(rig, chain, levels)


@pytest.mark.parametrize("neighbours", [{"machines": 3}, {"words": 8}], ids=["one machine left", "room for one"])
@pytest.mark.parametrize("kind", ["MBI5042 rows", "MBI5035"])
def test_two_machines_that_would_be_split_share_a_block(rig, kind, neighbours):
    others = Neighbours()
    others.add(**neighbours)
    chain = make(**KINDS[kind])
    assert [len(block.machines) for block in rig.board.blocks] == [2, len(others)]
    assert_shows(rig, chain, show(chain))


def test_a_scan_finds_the_empty_block_when_a_chain_of_its_family_is_in_a_full_one(rig):
    make("MBI5042", first_pin=10)
    others = Neighbours()
    others.add(words=32 - claimed(rig.board)[1])
    chain = make(**KINDS["MBI5042 rows"])
    assert_shows(rig, chain, show(chain))


def test_two_machines_that_cannot_share_a_block_are_refused(rig):
    others = Neighbours()
    others.add(machines=7)
    others[0][0].deinit()  # one is free in each block
    before = claimed(rig.board)
    with pytest.raises(RuntimeError, match="no PIO block has two free state machines"):
        make(**KINDS["MBI5035"])
    assert claimed(rig.board) == before


@each_kind
@pytest.mark.parametrize(
    ("neighbours", "message"),
    [
        ([{"machines": 8}], "no free PIO state machine"),
        ([{"words": 20}, {"words": 20}], "no room in PIO program memory"),
        ([{"words": 32}, {"words": 32}], "PIO program memory"),
    ],
)
def test_a_full_pio_is_named_and_nothing_stays_claimed(rig, kind, neighbours, message):
    others = Neighbours()
    for each in neighbours:
        others.add(**each)
    before = claimed(rig.board)
    with pytest.raises(RuntimeError, match=message):
        make(**KINDS[kind])
    assert claimed(rig.board) == before


@pytest.mark.parametrize("kind", ["MBI5042", "MBI5035"])
def test_one_state_machine_is_too_few_for_two(rig, kind):
    others = Neighbours()
    others.add(machines=7)
    before = claimed(rig.board)
    with pytest.raises(RuntimeError, match="no free PIO state machine"):
        make(**KINDS[kind])
    assert claimed(rig.board) == before


@pytest.mark.parametrize(("kind", "free"), [("MBI5042", 0), ("MBI6023", 0), ("MBI5035", 0), ("MBI5042 rows", 1)])
def test_too_few_dma_channels_are_named_and_nothing_stays_claimed(rig, kind, free):
    rig.board.free_dma_channels = free
    with pytest.raises(RuntimeError, match="no free DMA channel"):
        make(**KINDS[kind])
    assert claimed(rig.board) == (0, 0, 12 - free, 0)
    rig.board.free_dma_channels = 2
    chain = make(**KINDS[kind])
    assert_shows(rig, chain, show(chain))


@pytest.mark.parametrize("kind", ["MBI5042", "MBI5042 rows"])
def test_a_read_with_no_dma_channel_says_so_and_the_picture_goes_on(rig, kind):
    chain = make(**KINDS[kind], with_sdo=True)
    levels = show(chain)
    rig.board.free_dma_channels = 1
    with pytest.raises(RuntimeError, match="no free DMA channel"):
        chain.self_test()
    assert_shows(rig, chain, levels)


@each_kind
def test_too_little_ram_is_named_with_the_size_and_nothing_stays_claimed(rig, kind, monkeypatch):
    def small_heap(typecode, count, zeros=memory.zeros):
        if count > 500:
            raise MemoryError
        return zeros(typecode, count)

    with make(chips=48, **KINDS[kind]) as chain:
        needed = chain.ram_bytes
    assert needed >= 4 * len(chain)
    monkeypatch.setattr(memory, "zeros", small_heap)
    with pytest.raises(
        MemoryError, match=f"not enough RAM: a chain of {len(chain)} channels needs {needed} bytes; use fewer"
    ):
        make(chips=48, **KINDS[kind])
    assert claimed(rig.board) == NOTHING
