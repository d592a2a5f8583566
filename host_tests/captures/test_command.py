"""`mbiled decode`, as a user runs it."""

import json

import numpy as np
import pytest
from PIL import Image

import mbiled
from captures.support import Wire, random_levels, samples_of, simulated, unnamed, write_session
from captures.test_protocols import memory_frame
from captures.test_round_trip import PANELS, picture
from mbiled_host.captures import decode
from mbiled_host.cli import main

LEVELS = random_levels(48)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        status = main(list(arguments))
        printed = capsys.readouterr()
        return status, " ".join(printed.out.split()), printed.err

    return run


def save(wire, folder, names=None):
    capture = wire.capture()
    write_session(folder / "board.sr", names or unnamed(capture), samples_of(capture, 50e6), "50 MHz")


@pytest.fixture
def board(tmp_path):
    wire = Wire().configure(0x0300, 3)
    for _ in range(5):
        wire.frame(LEVELS)
    save(wire, tmp_path)


def test_it_says_what_it_assumed_and_folds_the_repeats(run, board):
    status, printed, _ = run("decode", "board.sr", "--pin", "sdi=d0")
    assert status == 0
    for text in (
        "clock = D1 (by behaviour) le = D2 (by behaviour) sdi = D0 (as given)",
        "3 x MBI5042, 1 lane, 1 row assumed: the traffic fits the MBI5043",
        "DCLK 10 MHz",
        "write config 0x0300 (48 clocks, 11 under LE)",
        "5 times: 16 x data latch (48 clocks, 1 under LE) global latch (16 clocks, 3 under LE)",
        "0x0300: gain=1.246",
        "GCLK is not in the capture",
        "Violations none",
    ):
        assert text in printed


def test_the_json(run, board, tmp_path):
    for _ in range(2):  # it may replace its own file
        assert run("decode", "board.sr", "--json", "out.json", "--chip", "mbi5043")[0] == 0
    found = json.loads((tmp_path / "out.json").read_text())
    assert [found[key] for key in ("chip", "chips", "lanes", "configs")] == ["MBI5043", 3, 1, [0x0300] * 3]
    assert [frame["levels"] for frame in found["frames"]] == [LEVELS] * 5


def test_hub75_names_put_the_lanes_in_order(run, tmp_path):
    wire, bits = Wire(lanes=6, others=["OE"]), random_levels(96, 1)
    for _ in range(3):
        wire.latch(bits).set(1000, OE=0).set(100, OE=1)
    save(wire, tmp_path, ["G2", "R1", "B1", "G1", "B2", "R2", "CLK", "STB", "#OE"])
    assert "sdi = R1, G1, B1, R2, G2, B2 (by name) oe = #OE" in run("decode", "board.sr", "--json", "out.json")[1]
    in_order = np.reshape(bits, (6, 16))[[1, 3, 2, 5, 0, 4]].ravel().tolist()
    assert json.loads((tmp_path / "out.json").read_text())["frames"][-1]["levels"] == in_order


@pytest.mark.parametrize("name", PANELS)
def test_its_panel_json_makes_the_same_traffic_and_its_drawing_the_same_light(name, run, tmp_path):
    panel = PANELS[name]
    pixels = picture(panel["layout"]["width"], panel["layout"]["height"])
    if name in ("keyboard", "tile"):
        panel = panel | {"clocks": {"dclk_hz": 5e6, "gclk_hz": 12.5e6}, "chip_config": [{"gain": 0.5}, {"gain": 1.5}]}
    first = decode(simulated(tmp_path, pixels, panel=panel))
    status, printed, _ = run("decode", "pins.vcd", "--panel-out", "panel.json", "--out", "decoded.png")
    assert status == 0 and "is refused" not in printed and run("check", "panel.json")[0] == 0
    drawn, shown = (np.asarray(Image.open(tmp_path / each), int) for each in ("decoded.png", "simulated.png"))
    if "chip_config" not in panel:
        assert np.abs(drawn - shown).max() <= 2

    second = decode(simulated(tmp_path, pixels, "--panel", "panel.json"))
    assert (second.board, second.rows, second.configs) == (first.board, first.rows, first.configs)
    assert second.clocks_hz == pytest.approx(first.clocks_hz, rel=0.001)
    assert second.gclks_per_row == first.gclks_per_row
    assert second.frames[-1].tolist() in [first.frames[number].tolist() for number in range(len(first.frames))]


def test_a_clock_that_the_library_refuses_is_slowed_and_named(run, tmp_path):
    capture = Wire(half_ns=16).configure(0x02B0, 3).frame(LEVELS).capture()
    write_session(tmp_path / "board.sr", capture.names, samples_of(capture, 500e6), "500 MHz")
    assert "A clock of 31.25 MHz is refused" in run("decode", "board.sr", "--panel-out", "panel.json")[1]
    assert run("check", "panel.json")[0] == 0


def test_a_chip_without_a_driver_gets_no_panel_json_but_the_rest(run, tmp_path, monkeypatch):
    monkeypatch.setattr(mbiled, "CHIP_NAMES", ("MBI5042",))
    save(memory_frame(Wire().command(14).words([0x012B], 4), random_levels(32, 14), 2), tmp_path)
    status, _, error = run("decode", "board.sr", "--panel-out", "panel.json", "--json", "out.json", "--out", "a.gif")
    assert status == 1 and "no driver for the MBI5153" in error
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.gif", "board.sr", "out.json"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--panel-out", "panel.json"], "panel.json exists, and is not overwritten"),
        (["--json", "panel.json"], "panel.json exists, and decode did not write it"),
        (["--json", "board.sr"], "already uses that file"),
        (["--json", "a.json", "--panel-out", "a.json"], "already uses that file"),
        (["--json", "missing/a.json"], "cannot write"),
        (["--out", "a.jpg"], ".png or .gif"),
        (["--pin", "sdi=D9"], "no signals named 'D9'; it has D0, D1, D2"),
        (["--pin", "data=D0"], "the pins are clock, le, sdi"),
        (["--pin", "sdi=D0", "--pin", "le=0"], "D0 is given twice"),
        (["--chip", "MBI6023"], "found no clock"),
        (["--chip", "MBI5031", "--die", "A"], "has no die A"),
    ],
)
def test_mistakes_are_refused_and_cost_no_file(arguments, message, run, board, tmp_path):
    (tmp_path / "panel.json").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, error = run("decode", "board.sr", *arguments)
    assert status == 1 and message in error and len(error.splitlines()) == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_die_a_and_its_config_reach_the_panel_json(run, tmp_path):
    save(Wire().words([0x8430] * 3, 10).load(LEVELS).command(2), tmp_path)
    assert run("decode", "board.sr", "--panel-out", "panel.json")[0] == run("check", "panel.json")[0] == 0
    settings = json.loads((tmp_path / "panel.json").read_text())
    assert (settings["chip"], settings["die"], settings["config"]) == ("MBI5042", "A", {"raw": "0x8430"})


@pytest.mark.parametrize(("gclks", "sync"), [(4096, True), (4000, None)])
def test_a_controller_that_latches_after_whole_cycles_gets_sync(gclks, sync, run, tmp_path):
    wire = Wire(others=["GCLK"]).words([0xA6AC], 11)
    for _ in range(2):
        wire.frame(random_levels(16, 12))
        for _ in range(gclks):
            wire.set(60, GCLK=1).set(60, GCLK=0)
    save(wire, tmp_path)
    assert run("decode", "board.sr", "--chip", "MBI5031", "--panel-out", "panel.json")[0] == 0
    assert json.loads((tmp_path / "panel.json").read_text())["clocks"].get("sync") is sync
