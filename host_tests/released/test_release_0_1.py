"""What programs and files that were made with release 0.1.0 rely on. The expected values were recorded from it."""

import importlib
import json
import random
import zlib
from array import array
from pathlib import Path

import pytest

import mbiled

HERE = Path(__file__).parent
NAMES = {
    "mbiled": "MBI5031 MBI5035 MBI5042 MBI5043 MBI6023 Panel load release_all CHIP_NAMES __version__ checks layout",
    "mbiled.assembled": "COMMANDS GCLK LATCH PACKET",
    "mbiled.checks": "whole number choice flag sequence refusal",
    "mbiled.chips.chain": "Chain MAX_CHIPS",
    "mbiled.chips.claims": "release_all",
    "mbiled.chips.mbi5031": "MBI5031",
    "mbiled.chips.mbi5035": "MBI5035",
    "mbiled.chips.mbi5042": "MBI5042",
    "mbiled.chips.mbi5043": "MBI5043",
    "mbiled.chips.mbi6023": "MBI6023",
    "mbiled.chips.readback": "SelfTest",
    "mbiled.chips.register": "OFF_ON ON_OFF",
    "mbiled.chips.spwm": "SpwmChain",
    "mbiled.colour": "CIE tables",
    "mbiled.layout": "leds NO_LED",
    "mbiled.panel": "Panel",
    "mbiled.ports": "port",
    "mbiled.power": "Meter",
    "mbiled.settings": "SettingsError",
    "mbiled.settings.build": "load Plan",
    "mbiled.settings.files": "read save dumps",
    "mbiled.settings.schema": "sections",
    "mbiled.wiring": "NO_CHANNEL colour_places outputs",
    "mbiled_app.patterns": "bars ramp off rainbow breathe chase",
    "mbiled_app.streaming": "stream serve",
    "mbiled_host.cli": "main",
    "mbiled_host.drawing": "save_frames Terminal",
    "mbiled_host.electrical": "output_ma rext_ohms dissipation_w max_dissipation_w junction_c logic_high_v PACKAGES",
    "mbiled_host.images": "load_frames demo_frames Frame",
    "mbiled_host.live": "live_board",
    "mbiled_host.models": "Display Violation CHIPS",
    "mbiled_host.panel_file": "read_panel_file shipped_names",
    "mbiled_host.player": "play adalight",
    "mbiled_host.remote_receiver": "RemoteReceiver",
    "mbiled_host.simulator": "Board Rig",
}
PWM = {"sdi": (0, 1), "dclk": 2, "le": 3, "gclk": 4, "sdo": 5, "dclk_hz": 4e6, "gclk_hz": 2e6, "rext_ohms": 900}
SCAN = {"rows": 2, "row_pins": (8, 9), "row_select": "one_hot", "row_active_low": True, "blanking_us": 3}
LATCH = {"sdi": 0, "clk": 2, "le": 3, "oe": 4, "sdo": 5, "clk_hz": 4e6, "min_refresh_hz": 2000, "rext_ohms": 900}
PACKET = {"sdi": 0, "cki": 1, "cki_hz": 4e6, "prefix_us": 100, "rext_ohms": (700, 800, 900)}
# Chip, arguments; then len, max_level, bits and the clocks.
CHAINS = [
    ("MBI5042", PWM | {"gain": 0.5, "stagger": False}, (64, 65535, 16, {"dclk": 3906250, "gclk": 1953125})),
    ("MBI5043", PWM | SCAN | {"subperiods": 2}, (128, 65535, 10, {"dclk": 3906250, "gclk": 1953125})),
    ("MBI5031", PWM | {"current_ma": 9, "vdd": 5}, (64, 4095, 12, {"dclk": 3906250, "gclk": 1953125})),
    ("MBI5035", LATCH | SCAN | {"bits": 5, "vdd": 5.0}, (64, 31, 5, {"clk": 3906250})),
    ("MBI6023", PACKET | {"bits": 10, "vdd": 3.3}, (24, 1023, 10, {"cki": 3906250})),
]
COLOURS = {
    "plain": {},
    "ties": {"gamma": 1, "brightness": 0.5},
    "balanced": {"gamma": "cie1931", "brightness": 0.37, "white_balance": (1, 0.83, 0.61), "order": "GRB"},
    "corrected": {"gamma": 2.8, "correction": [(0.9, 1, 0.25)] * 256, "rotation": 90, "serpentine": True},
    "tiled": {"tile": (8, 4), "tile_serpentine": True, "interleave": 2, "mirror_x": True, "colours_by": "chip"},
    "limited": {"max_ma": 1234, "mirror_y": True, "map": [255 - at for at in range(256)]},
}
CHECKSUMS = json.loads((HERE / "checksums.json").read_text())


def checksum(rig, panel):
    """Of the levels that the chips hold for a fixed picture; for a scan, of those that the chain reports."""
    panel.blit(random.Random(1).randbytes(3 * len(panel)))
    panel.show()
    panel.wait()
    return zlib.crc32(array("H", list(panel.chain) if panel.chain.loops else rig.display.levels))


@pytest.mark.parametrize("path", NAMES)
def test_import_paths(path):
    module = importlib.import_module(path)
    assert [name for name in NAMES[path].split() if not hasattr(module, name)] == []


@pytest.mark.parametrize(("chip", "arguments", "expected"), CHAINS, ids=[row[0] for row in CHAINS])
def test_a_chains_arguments_and_members(rig, chip, arguments, expected):
    from mbiled.chips.chain import Chain

    with getattr(mbiled, chip)(chips=2, **arguments) as chain:
        assert isinstance(chain, Chain) and chain.running and chain.chips == 2
        assert (len(chain), chain.max_level, chain.bits, chain.clocks_hz) == expected
        assert all(getattr(chain, name + "_hz") == hz for name, hz in chain.clocks_hz.items())
        assert min(chain.lanes, chain.rows, chain.refresh_hz, chain.frame_hz, chain.ram_bytes, chain.output_ma()) > 0
        assert chain.pins[0] == "sdi" and chain.rext_ohms == arguments["rext_ohms"] and chip in repr(chain)
        chain.fill(0)
        chain[1:3] = [0, chain.max_level // 2 + 1]
        chain.show()
        chain.wait()
        assert not chain.busy and rig.duty(chain).nonzero()[0].tolist() == [2]


def test_a_class_tells_its_datasheets_figures():
    assert (mbiled.MBI5042.max_level, mbiled.MBI5031.bits, mbiled.MBI6023.outputs) == (65535, 12, 12)


def test_a_relative_is_still_a_subclass_with_other_figures(rig):
    from mbiled.chips.register import OFF_ON

    class Relative(mbiled.MBI5042):
        FIELDS = {"boost": ((1,), OFF_ON)}  # noqa: RUF012

    assert Relative(1, sdi=2, dclk=3, le=4, gclk=5, boost=True).config == rig.display.configs == [0x02B2]


@pytest.mark.parametrize("name", COLOURS)
def test_levels_stay_the_same(rig, name):
    chain = mbiled.MBI5042(48, sdi=2, dclk=3, le=4, gclk=5, rext_ohms=700)
    assert checksum(rig, mbiled.Panel(chain, 16, 16, **COLOURS[name])) == CHECKSUMS[name]


@pytest.mark.parametrize("path", sorted((HERE / "panels").glob("*.json")), ids=lambda path: path.stem)
def test_a_stored_panel_json_gives_the_same_levels(rig, path):
    assert checksum(rig, mbiled.load(path)) == CHECKSUMS[path.stem]


def test_the_chain_reads_back_what_a_panel_showed_and_keeps_it_under_its_own_writes(rig):
    chain = mbiled.MBI5042(2, sdi=2, dclk=3, le=4, gclk=5)
    panel = mbiled.Panel(chain, 4, gamma=1)
    panel[1] = (1, 2, 3)
    panel.show()
    panel.fill(0xFFFFFF)  # not shown
    chain[31] = 9
    chain.show()
    chain.wait()
    assert list(chain) == rig.display.levels == [0, 0, 0, 257, 514, 771] + [0] * 25 + [9]
