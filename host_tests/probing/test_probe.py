"""probe(), answered from the light of a simulated panel of which it knows only the size and the pins."""

import importlib
import random
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import mbiled
from mapping import hidden_boards
from mbiled.chain import running, segments
from mbiled.start import files
from mbiled_app import probing, session
from mbiled_host.simulator import Board
from probing.support import ROW_PINS, chips_on_the_connector, duty_over, write_panel

# Each kind of chip, and the name under which it must be found.
FOUND_AS = {
    **dict.fromkeys(("MBI5035", "MBI5124", "MBI5034", "FM6124", "FM6126A", "ICN2038S"), "FM6126A"),
    **dict.fromkeys(("MBI5153", "MBI5252"), "MBI5153"),
    **dict.fromkeys(("ICN2053", "FM6353"), "ICN2053"),
    "FM6363": "FM6363",
    "MBI5042": "MBI5042",
}


class Owner:
    """Plugs a panel in, looks at it, and types what they see. `slips` replaces some replies, by their number."""

    def __init__(self, board, monkeypatch):
        self.board, self.prompts, self.slips = board, [], {}
        monkeypatch.setattr("builtins.input", self.reply)

    def plug_in(self, chip, hidden, row_select="binary", **readings):
        rows = hidden.settings["scan"]["rows"]
        pins = {"binary": (rows - 1).bit_length(), "shift": 3, "one_hot": rows}[row_select]
        self.hidden, self.connection = hidden, {"rows": rows, "row_pins": ROW_PINS[:pins], "row_select": row_select}
        self.models = (chip, hidden.settings["chips"]), self.connection | readings
        self.switch_on()

    def switch_on(self):
        self.board.devices.clear()
        self.display = chips_on_the_connector(*self.models[0], **self.models[1])
        self.board.attach(self.display)

    def lit(self):
        (chain,) = running
        chain.wait()
        duty = duty_over(self.board, self.display, 1.1 / chain.refresh_hz)
        return (duty > duty.max() / 20).nonzero()[0]  # a person overlooks a faint ghost

    def reply(self, prompt):
        self.prompts.append(prompt)
        slip = self.slips.get(len(self.prompts))
        if slip is KeyboardInterrupt:
            raise slip
        if slip is not None:
            return slip
        lit = self.lit()
        if "Three LEDs" in prompt:
            rows = lit // (6 * self.display.lanes[0].channels)
            return "yes" if len(lit) == len(set(rows)) == 3 else "no" if len(lit) else ""
        if "yes or no" in prompt:
            return "yes" if self.hidden.shows_stripes(lit, re.findall("dark|red|green|blue", prompt)) else "no"
        (output,) = lit
        return self.hidden.describe(output)

    def finds_the_picture_right(self, path):
        """After a power cut, so that nothing is left of the trials."""
        self.switch_on()
        picture = np.random.default_rng(0).integers(2, size=self.hidden.outputs.shape, dtype=np.uint8)
        with mbiled.load(path) as panel:
            panel.blit((255 * picture).tobytes())
            panel.show()
            return self.lit().tolist() == sorted(self.hidden.outputs[picture > 0])


@pytest.fixture
def owner(monkeypatch):
    with Board() as board:
        yield Owner(board, monkeypatch)
        mbiled.release_all()


@pytest.mark.parametrize("seed", range(len(FOUND_AS)))
def test_a_hidden_panel_is_found_and_mapped(owner, tmp_path, seed):
    dice, chip = random.Random(seed), list(FOUND_AS)[seed]
    rows, row_select = dice.choice([(8, "binary"), (8, "shift"), (4, "binary"), (4, "shift")])
    leftovers = {"row_register": dice.getrandbits(rows)}
    owner.plug_in(chip, hidden_boards.outdoor(dice, 16, 16, rows), row_select, **leftovers)
    path = write_panel(tmp_path, "FM6126A", *owner.hidden.outputs.shape[1::-1], rows=8)
    old = Path(path).read_bytes()

    assert probing.probe(path) and not running
    saved = files.read(path)
    assert (saved["chip"], saved["scan"]) == (FOUND_AS[chip], owner.connection)
    assert Path(path + ".old").read_bytes() == old and len(owner.prompts) <= 40
    assert owner.finds_the_picture_right(path)


@pytest.mark.parametrize(
    ("rows", "file_rows", "row_select", "active_low"),
    [(4, 4, "one_hot", True), (4, 4, "one_hot", False), (8, 4, "binary", False)],
)
def test_other_row_drivers_need_the_files_row_pins(owner, tmp_path, rows, file_rows, row_select, active_low):
    owner.plug_in(
        "MBI5035", hidden_boards.hub75(16, 16, rows, 16, range(8 // rows)), row_select, row_active_low=active_low
    )
    path = write_panel(tmp_path, "MBI5153", 16, 16, file_rows, row_pins=4)
    assert probing.probe(path) and owner.finds_the_picture_right(path)
    assert files.read(path)["scan"].get("row_active_low", False) == active_low


@pytest.fixture
def plain(owner, tmp_path):
    owner.plug_in("MBI5035", hidden_boards.hub75(16, 8, 4))
    return lambda chip="MBI5153", **more: write_panel(tmp_path, chip, 16, 8, 4, **more)


@pytest.mark.parametrize("ending", ["quit", KeyboardInterrupt, "no"])
def test_without_a_right_trial_it_ends_dark_and_saves_nothing(owner, plain, tmp_path, capsys, ending):
    path = plain()
    old = Path(path).read_bytes()
    owner.slips = {1: "what?"} | dict.fromkeys(range(2, 99), ending)
    assert not probing.probe(path)
    assert re.search("Type .*othing was saved", capsys.readouterr().out, re.DOTALL)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [old]
    assert not running and not duty_over(owner.board, owner.display, 0.001).any()


def test_plain_chips_that_lit_are_spared_the_other_families(owner, plain):
    owner.slips = {1: "no", 2: ""}
    assert not probing.probe(plain())
    assert len(owner.prompts) == 2 and "probably plain" in owner.prompts[1]


def test_ctrl_c_among_another_familys_register_writes_leaves_plain_chips_dark(owner, plain, monkeypatch):
    write_config = segments.write_config

    def interrupted(frames):
        write_config(frames)
        if frames.plan.chip.name == "MBI5153":
            raise KeyboardInterrupt

    monkeypatch.setattr(segments, "write_config", interrupted)
    owner.slips = {1: ""}
    assert not probing.probe(plain())
    assert not running and not any(owner.display.levels)


def test_the_chips_are_saved_even_if_the_walk_is_not_and_every_old_file_stays(owner, plain, capsys):
    path = plain(name="mine", bits=13, config={"gain": 0.5}, rext_ohms=3000, power={"max_ma": 99}, colour={"gamma": 2})
    first = files.read(path)
    owner.slips = {2: "quit", 4: "quit"}
    assert probing.probe(path)
    assert "leaves out bits, config, rext_ohms, power," in capsys.readouterr().out
    second = files.read(path)
    assert second["chip"] == "FM6126A" and all(second[key] == first[key] for key in ("name", "layout", "colour"))
    assert probing.probe(path)
    assert (files.read(path + ".old"), files.read(path + ".old.old")) == (first, second)


def test_a_board_that_cannot_write_prints_the_whole_file(owner, plain, monkeypatch, capsys):
    def read_only(*arguments):
        raise OSError(30, "Read-only filesystem")

    path = plain()
    monkeypatch.setattr(files, "save", read_only)
    assert probing.probe(path)
    Path(path).write_text(capsys.readouterr().out.rpartition("panel.json:\n")[2])
    assert owner.finds_the_picture_right(path)


def test_a_trial_that_the_pins_rule_out_is_skipped(owner, tmp_path, capsys):
    """As on the Waveshare board, the clock and the latch lie among the row pins."""
    path = write_panel(tmp_path, "FM6126A", 16, 16, 8, scan={"rows": 8, "row_pins": [10, 16, 18]})
    owner.slips = dict.fromkeys(range(1, 99), "")
    assert not probing.probe(path)
    assert "Skipped MBI5042, 1/8 scan, shift rows: " in capsys.readouterr().out and len(owner.prompts) == 9


def test_it_refuses_a_file_that_is_no_hub75_panel(owner):
    path = str(Path(probing.__file__).parents[2] / "panels" / "light-ring.json")
    with pytest.raises(ValueError, match="for HUB75 panels of 4 scan rows or more"):
        probing.probe(path)


@pytest.fixture
def console(plain, monkeypatch):
    monkeypatch.setattr(session, "path", plain("MBI5035"))
    monkeypatch.setattr(session, "panel", None)
    for name in ("console", "probing"):
        monkeypatch.delitem(sys.modules, "mbiled_app." + name, raising=False)
        monkeypatch.delattr("mbiled_app." + name, raising=False)
    return importlib.import_module("mbiled_app.console")


def test_the_console_imports_it_only_when_it_is_called(console):
    assert "mbiled_app.probing" not in sys.modules
    console.probe()
    assert console.reload().chain.chip == "FM6126A"


def test_a_walk_that_has_no_room_beside_the_panel_takes_its_place(owner, console, monkeypatch):
    def no_room(level):
        raise MemoryError

    monkeypatch.setattr(console.panel.chain, "fill", no_room)
    console.walk(quick=True)
    assert console.panel is None and not running and owner.finds_the_picture_right(session.path)
    assert "bits" not in files.read(session.path)
