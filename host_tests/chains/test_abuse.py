"""Ctrl-C, resets and careless use."""

import gc
import random
import sys
from pathlib import Path

import pytest

import mbiled
from chains.support import (
    KINDS,
    NOTHING,
    Scans,
    assert_shows,
    claimed,
    draw,
    is_dark,
    make,
    reset_microcontroller,
    show,
)
from mbiled.chain import segments
from mbiled_host.simulator import Rig

LIBRARY = str(Path(mbiled.__file__).parent)
# These only compute, so to interrupt one of their lines is to interrupt the line that called them.
PURE = ("checks.py", "segments.py", "memory.py")
SENDING = ("write_config", "send_commands", "_send_raising_le")  # except for these, in segments.py


class CtrlC:
    """Each call is interrupted at the first line, as reached from its two callers, that no earlier call was."""

    def __init__(self, skipped=PURE):
        self.places, self._skipped = set(), skipped

    def interrupts(self, action):
        previous = sys.gettrace()
        sys.settrace(self._trace)
        try:
            action()
        except KeyboardInterrupt:
            return True
        finally:
            sys.settrace(previous)
        return False

    def _trace(self, frame, event, argument):
        path = frame.f_code.co_filename
        if not path.startswith(LIBRARY) or (path.endswith(self._skipped) and frame.f_code.co_name not in SENDING):
            return None
        place = tuple((each.f_code, each.f_lineno) for each in (frame, frame.f_back, frame.f_back.f_back))
        if event == "line" and place not in self.places:
            self.places.add(place)
            raise KeyboardInterrupt
        return self._trace


def toggle_gain(chain):
    chain.configure(gain=0.125 if chain.config[0] & 0x0200 else 1)


def toggle_loading(chain):
    chain.configure(data_latches=15 if chain.config[0] & 0x8000 else 16)


def toggle_doubling(chain):
    chain.configure(gclk_double=not chain.config[0] & 8)


ACTIONS = {"gain": toggle_gain, "loading": toggle_loading, "doubling": toggle_doubling}


@pytest.mark.parametrize(
    ("kind", "action"),
    [
        *((kind, "show") for kind in ("MBI5042", "MBI5043 lanes", "MBI5042 rows", "MBI5035", "MBI6023")),
        *((kind, "wait") for kind in ("MBI5042", "MBI5035")),
        *((kind, "gain") for kind in ("MBI5042", "MBI5042 rows")),
        ("MBI5031", "loading"),
        ("MBI5042", "doubling"),
        ("MBI5031", "open_leds"),
        ("MBI5031 rows", "open_leds"),
        ("MBI5042", "self_test"),
        ("MBI5042 rows", "read_config"),
        ("MBI5035", "count_chips"),
    ],
)
def test_ctrl_c_at_any_line_leaves_the_next_frame_and_the_config_exact(rig, kind, action):
    chain = make(**KINDS[kind], with_sdo=kind != "MBI6023")
    act = ACTIONS.get(action) or getattr(type(chain), action)
    dividers = [engine._divider for engine in rig.board.engines]
    ctrl_c = CtrlC()
    show(chain)
    while ctrl_c.interrupts(lambda: act(chain)):
        seed = len(ctrl_c.places)
        assert_shows(rig, chain, show(chain, seed))
        assert rig.display.configs == (chain.config if chain.FIELDS else [])
        assert [engine._divider for engine in rig.board.engines] == dividers
        show(chain, -seed)  # so that the next call finds the wire busy
    assert len(ctrl_c.places) > 10


@pytest.mark.parametrize(("kind", "action"), [("MBI5042", "show"), ("MBI5035", "show"), ("MBI5031", "loading")])
def test_ctrl_c_at_any_line_inside_a_with_ends_dark(rig, kind, action):
    ctrl_c = CtrlC()
    interrupted = True
    while interrupted:
        with make(**KINDS[kind], **({"data_latches": 16} if action == "loading" else {})) as chain:
            act = ACTIONS.get(action) or getattr(type(chain), action)
            chain.fill(chain.max_level)
            chain.show()
            chain.wait()
            interrupted = ctrl_c.interrupts(lambda: act(chain))  # noqa: B023
        assert is_dark(rig)
        assert not any(rig.display.levels)
        assert not rig.violations
    assert len(ctrl_c.places) > 10


def test_ctrl_c_in_a_test_of_short_rows_leaves_the_scan_at_its_rate(rig):
    chain = make("MBI5031", rows=3, subperiods=1, gclk_hz=20e6, with_sdo=True)
    ctrl_c = CtrlC()
    while ctrl_c.interrupts(chain.open_leds):
        assert_shows(rig, chain, show(chain, len(ctrl_c.places)))
        assert 1e12 / Scans(rig, chain).collect(1)[1][0] == pytest.approx(chain.refresh_hz, rel=0.01)
    assert len(ctrl_c.places) > 50


@pytest.mark.parametrize("action", ["show", "gain"])
def test_a_read_straight_after_ctrl_c_is_right(rig, action):
    chain = make("MBI5042", with_sdo=True)
    act = ACTIONS.get(action) or getattr(type(chain), action)
    ctrl_c = CtrlC()
    while ctrl_c.interrupts(lambda: act(chain)):
        assert chain.read_config() == chain.config
    assert not rig.violations


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_chain_recovers_chips_that_a_reset_left_in_mid_frame(kind):
    # An MBI5042 has no command that restarts its counter, so its scan can recover only if the latch does.
    with Rig(latch_resets_counter=kind == "MBI5042 rows") as rig:
        arguments = KINDS[kind]
        chain = make(**arguments)
        configs = rig.display.configs
        for step in range(12):
            if chain.FIELDS:
                chain.configure(gain=0.3, **({"data_latches": 16} if kind == "MBI5031" else {}))
            show(chain)
            rig.board.run(step / 11.3 / chain.frame_hz)
            reset_microcontroller(chain)
            rig.board.run(0.01)
            chain = make(**arguments)
            rig.display.violations.clear()  # the broken frame
            assert not rig.duty(chain).any()
            assert rig.display.configs == configs
            assert_shows(rig, chain, show(chain, step))


@pytest.mark.parametrize("chip", ["MBI5042", "MBI5031"])
def test_a_reset_in_a_config_write_may_leave_any_command_behind(rig, chip):
    chain = make(chip)
    configs = rig.display.configs
    write = [segments.command(True, le_clocks) for le_clocks in (15, 11)]
    for clocks in range(1, 45):
        chain.frames.data_sm.write(segments.message(chain.plan.data_sm, write))
        rig.board.run(clocks / chain.dclk_hz)  # LE falls with the reset, after any number of clocks
        reset_microcontroller(chain)
        chain = make(chip)
        rig.display.violations.clear()
        assert rig.display.configs == configs
        levels = show(chain, clocks)
        assert rig.duty(chain) * (chain.max_level + 1) == pytest.approx(levels)


@pytest.mark.parametrize("kind", KINDS)
def test_drawing_and_garbage_collection_do_not_touch_the_frame_on_the_wire(rig, kind):
    chain = make(chips=3, **KINDS[kind])
    levels = show(chain)
    rig.board.run(0.3 / chain.frame_hz)
    draw(chain, seed=1)
    gc.collect()
    assert_shows(rig, chain, levels)


def test_a_scan_goes_on_when_nothing_refers_to_it(rig):
    make(**KINDS["MBI5035 rows"]).fill(1)
    display = rig.displays.popitem()[1]
    gc.collect()
    frames = display.frames
    rig.board.run(0.001)
    assert display.frames > frames + 20


USES = {
    "show": lambda chain: chain.show(),
    "wait": lambda chain: chain.wait(),
    "busy": lambda chain: chain.busy,
    "fill": lambda chain: chain.fill(0),
    "get": lambda chain: chain[0],
    "set": lambda chain: chain.__setitem__(0, 0),
    "configure": lambda chain: chain.configure(gain=1),
    "read_config": lambda chain: chain.read_config(),
    "self_test": lambda chain: chain.self_test(),
    "reset_counter": lambda chain: chain.reset_counter(),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("rows", [1, 2])
def test_use_after_deinit_says_so(rig, rows, use):
    chain = make("MBI5031", rows=rows, with_sdo=True, counter_reset=True)
    chain.deinit()
    chain.deinit()
    assert repr(chain).endswith("; stopped>")
    with pytest.raises(ValueError, match=r"MBI5031 was stopped by deinit\(\)"):
        USES[use](chain)


@pytest.mark.parametrize("kind", ["MBI5042", "MBI5035 rows"])
def test_no_call_blocks_for_ever_on_a_dead_feed(rig, kind, monkeypatch):
    chain = make(**KINDS[kind])
    chain.fill(chain.max_level)
    monkeypatch.setattr(rig.board, "poll", lambda: rig.board.run(0.01))  # the time-out is a second
    rig.board.interrupts_masked = True
    with pytest.raises(RuntimeError, match="stalled"):
        for _ in range(4):
            chain.show()
    chain.deinit()
    assert claimed(rig.board) == NOTHING
    assert not chain.loops or is_dark(rig)


STARTS = {
    "MBI5042": {"chip": "MBI5042", "enable": 22, "hold_high": (20, 21)},
    "MBI5035 rows": KINDS["MBI5035 rows"],
    "MBI5153": {"chip": "MBI5153", "rows": 2, "gclk_hz": 20e6},
}


@pytest.mark.parametrize("kind", STARTS)
def test_whatever_ctrl_c_leaves_of_deinit_the_next_call_gives_back(rig, kind):
    ctrl_c, generator = CtrlC(), random.Random(kind)
    interrupted = True
    while interrupted:
        chain = make(**STARTS[kind])
        chain.fill(chain.max_level)
        chain.show()
        interrupted = ctrl_c.interrupts(chain.deinit)
        generator.choice([chain.deinit, mbiled.release_all, lambda: make(**STARTS[kind]).deinit()])()
        assert claimed(rig.board) == NOTHING
        assert not (chain.running or any(rig.displays[chain].levels))
    assert len(ctrl_c.places) > 40


@pytest.mark.parametrize("kind", STARTS)
def test_whatever_ctrl_c_leaves_of_a_constructor_is_given_back(rig, kind):
    make("MBI6023", first_pin=16, prefix_us=30)  # these three leave a pair of machines to be split between blocks
    make("MBI6023", first_pin=18, prefix_us=30)
    make("MBI6023", first_pin=26, prefix_us=30)
    neighbours = claimed(rig.board)
    ctrl_c = CtrlC((*PURE, "clocks.py", "pins.py", "rows.py", "basics.py", "program.py", "families.py", "portable.py"))
    while ctrl_c.interrupts(lambda: make(**STARTS[kind])):
        if claimed(rig.board) != neighbours:
            make(**STARTS[kind]).deinit()
            assert claimed(rig.board) == neighbours
    mbiled.release_all()
    assert claimed(rig.board) == NOTHING and len(ctrl_c.places) > 200
