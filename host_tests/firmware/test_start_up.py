"""The start-up that a deployed board really runs: a stored plan, and then the start-up code is forgotten."""

import json
import re

import numpy as np
import pytest

from bench.deployed import Deployed, pwm
from emulated import RUNTIMES, BoardError, EmulatedBoard, library_files, require_image
from emulated.library import panel_files
from mbiled_host.models import Display

pytestmark = pytest.mark.firmware

PWM = {
    "version": 1,
    "chip": "MBI5042",
    "chips": 1,
    "rext_ohms": 700,
    "pins": {"sdi": 2, "dclk": 3, "le": 4, "gclk": 5, "sdo": 6},
    "layout": {"width": 3, "map": [2, 0, 1]},
    "colour": {"gamma": 1},
}
# Every edge of a scan is emulated, so its clock is slow.
PLAIN = {
    "version": 1,
    "chip": "MBI5026",
    "chips": 1,
    "bits": 9,
    "subframes": 4,
    "pins": {"sdi": [2, 3, 4], "clk": 5, "le": 6, "oe": 7},
    "clocks": {"clk_hz": 500_000, "min_refresh_hz": 1200},
    "scan": {"rows": 2, "row_pins": [8]},
    "layout": {"width": 16, "height": 2},
    "wiring": {"colours_by": "lane"},
    "colour": {"gamma": 1},
}
SUBCLASS = """
class Wide(mbiled.Panel):
    def __init__(self, chain):
        super().__init__(chain, 4)
        self.width = 4
"""
NEEDED_WITH_A_STORED_PLAN = re.compile(r"lib/mbiled/start/(__init__|load|hardware|micropython|circuitpython)\.")
STARTERS = "[name for name in __import__('sys').modules if name.startswith('mbiled.start')]"


def deployed(runtime, tmp_path, settings):
    require_image(runtime)
    (tmp_path / "panel.json").write_text(json.dumps(settings))
    return library_files(runtime) | panel_files(runtime, tmp_path / "panel.json")


def without_the_planner(files):
    return {
        path: data for path, data in files.items() if "/start/" not in path or NEEDED_WITH_A_STORED_PLAN.match(path)
    }


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_a_board_starts_without_its_planner_and_everything_still_works(runtime, tmp_path):
    board = EmulatedBoard(runtime, without_the_planner(deployed(runtime, tmp_path, PWM)))
    board.attach(chips := Display("MBI5042", 1, sdi=2, clock=3, le=4, gclk=5, sdo=6, check_timing=False))
    board.exec("import mbiled\npanel = mbiled.load()\nchain = panel.chain\npanel[0] = 0x010203\npanel.show()")
    assert board.eval(STARTERS) == []
    board.exec("chain[15] = 9\nchain.configure(gain=1.25)\npanel.max_ma = 500\npanel.show()\npanel.wait()")
    assert chips.levels == [0] * 6 + [257, 514, 771] + [0] * 6 + [9]
    assert board.eval("chain.read_config()") == chips.configs == [0x0300]
    for name in ("chain.gclk_hz", "chain.brightness", "panel.rotation", "panel.width", "panel.order"):
        with pytest.raises(BoardError, match="cannot be assigned"):
            board.exec(f"{name} = 90")
    board.exec("chain.mine = panel.mine = 1\npanel.deinit()")
    assert not any(chips.levels) and not chips.violations


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_after_an_edit_on_the_board_it_plans_for_itself(runtime, tmp_path):
    edited = json.dumps(PWM | {"layout": {"width": 5}}).encode()
    board = EmulatedBoard(runtime, deployed(runtime, tmp_path, PWM) | {"panel.json": edited})
    board.exec("import mbiled\npanel = mbiled.load()")
    assert board.eval(f"panel.width, {STARTERS}") == (5, [])
    board.exec("chain = panel.chain" + SUBCLASS)  # the first Panel's fixed settings must not hinder the next
    assert board.eval("[each.width for each in (Wide(chain), Wide(chain), mbiled.Panel(chain, 2))]") == [4, 4, 2]


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_split_planes_are_dimmed_by_their_pulses(runtime, tmp_path):
    board = EmulatedBoard(runtime, without_the_planner(deployed(runtime, tmp_path, PLAIN)))
    chips = Display("MBI5026", 1, sdi=(2, 3, 4), clock=5, le=6, oe=7, rows=2, row_pins=(8,), check_timing=False)
    board.attach(chips)
    picture = bytes(range(160, 256))
    board.exec(f"import mbiled\npanel = mbiled.load()\npanel.blit({picture!r})")
    expected = np.frombuffer(picture, np.uint8).reshape(2, 16, 3).transpose(0, 2, 1).ravel() / 255
    shares = []
    for brightness in (1, 0.2, 0.02):
        board.exec(f"panel.brightness = {brightness}\npanel.show()\npanel.wait()")
        marks_ps = []
        chips.on_latch = lambda time_ps, marks_ps=marks_ps: marks_ps.append(chips.on_time_ps(time_ps))
        board.run_until(lambda marks_ps=marks_ps: len(marks_ps) > 20)  # ten pulses for each of two rows
        on_ps = marks_ps[20] - marks_ps[0]
        assert on_ps / on_ps.max() == pytest.approx(expected, abs=0.01)
        shares.append(on_ps.max() / brightness)
    assert shares == pytest.approx([shares[0]] * 3, rel=0.03)
    assert not chips.violations


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_the_library_keeps_little_of_the_heap(runtime):
    """The benchmark has the exact figure. Start-up code that something still refers to would add several kB."""
    require_image(runtime)
    board = Deployed(runtime, {"4x4": pwm(4, 4)})
    _, used_bytes = board.start("4x4")
    assert 20_000 < used_bytes - board.stop() < 36_000
