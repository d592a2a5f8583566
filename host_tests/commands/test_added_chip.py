"""A made-up chip is added as the manual says, with a driver, a model and its name, and every command then takes it."""

import json
import re
import sys

import numpy as np
import pytest
from PIL import Image

import mbiled.chips
import mbiled_host.models
from mbiled_host.cli import main
from mbiled_host.models import CHIPS, catalogue
from mbiled_host.paths import LIBRARY

DRIVER = """
from mbiled.chips.fm6126a import FM6126A

class ZX81(FM6126A):
    WRITE_COMMANDS = (6,)
    LATER_WRITES = (9,)
"""
MODEL = """
from .fm6126a import FM6126A, Command

class ZX81(FM6126A):
    NAME = "ZX81"
    COMMANDS = {0: Command.LATCH, 6: Command.WRITE_1, 9: Command.WRITE_2}
"""


@pytest.fixture
def added_chip(tmp_path, monkeypatch):
    for package, source in ((mbiled.chips, DRIVER), (mbiled_host.models, MODEL)):
        folder = tmp_path / package.__name__
        folder.mkdir()
        (folder / "zx81.py").write_text(source)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
    monkeypatch.setattr(mbiled.chips, "_NAMES", mbiled.chips._NAMES + " ZX81")
    monkeypatch.setitem(CHIPS, "ZX81", catalogue.find_models()["ZX81"])
    monkeypatch.chdir(tmp_path)
    yield
    for package in (mbiled.chips, mbiled_host.models):
        sys.modules.pop(package.__name__ + ".zx81", None)


def test_it_goes_through_init_check_simulate_and_decode(added_chip, tmp_path, capsys):
    assert main(["init", "--board", "interstate75", "--chip", "zx81", "--size", "16x4"]) == 0
    assert main(["check"]) == 0
    assert capsys.readouterr().out.count("1 x ZX81, 6 lanes, 2 rows") == 2
    Image.new("RGB", (16, 4), (0, 255, 0)).save("green.png")
    assert main(["simulate", "green.png", "--out", "lit.png", "--vcd", "pins.vcd"]) == 0
    assert np.asarray(Image.open("lit.png").convert("RGB"))[..., 1].max() > 150
    assert main(["decode", "pins.vcd", "--json", "decoded.json", "--panel-out", "again.json"]) == 0
    decoded = json.loads((tmp_path / "decoded.json").read_text())
    assert (decoded["chip"], decoded["configs"], decoded["violations"]) == ("ZX81", [0x7FFF] * 6, [])
    assert json.loads((tmp_path / "again.json").read_text())["chip"] == "ZX81"


def test_every_listed_chip_has_a_model_and_every_driver_is_listed():
    files = LIBRARY.glob("chips/*[0-9]*.py")
    drivers = {name for path in files for name in re.findall(r"^class ([A-Z]\w+)", path.read_text(), re.MULTILINE)}
    assert set(mbiled.CHIP_NAMES) == set(CHIPS) == drivers
