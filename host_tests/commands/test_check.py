import json

import pytest

from commands.support import assert_refused, mbiled
from mbiled_host.cli import main

SETTINGS = {
    "version": 1,
    "chip": "MBI5035",
    "chips": 3,
    "vdd": 5,
    "rext_ohms": 930,
    "pins": {"sdi": 2, "clk": 3, "le": 4, "oe": 5},
    "clocks": {"clk_hz": 21e6},
    "layout": {"width": 4, "height": 4},
    "power": {"max_ma": 500},
    "thermal": {"package": "gf", "vds": 6, "ambient_c": 40},
}


def check(tmp_path, *arguments, **changes):
    (tmp_path / "panel.json").write_text(json.dumps(SETTINGS | changes))
    return mbiled("check", *arguments, cwd=tmp_path)


def test_the_report(tmp_path):
    report = check(tmp_path).stdout
    for expected in (
        "sdi GP2, clk GP3, le GP4, oe GP5",
        "clk 20.83 MHz",
        "Hz, 8 bits of grey",
        "a second on the wire",
        "kB of buffers",
        "20.0 mA an output",
        "limited to 500 mA",
        "GF package, VDS 6 V, 40 C ambient",
        "over the advised 125 C",  # 16 x 20 mA x 6 V x 53.28 C/W is 102 C above ambient
        "needs 3.50 V",
    ):
        assert expected in report


def test_another_system_clock_and_supply(tmp_path):
    report = check(tmp_path, "--system-mhz", 150, vdd=3.3, clocks={"clk_hz": 18.9e6}).stdout
    assert "clk 18.75 MHz" in report and "no level shifter" in report


def test_mistakes(tmp_path):
    assert_refused(mbiled("check", cwd=tmp_path), "no such file")
    assert_refused(check(tmp_path, "--system-mhz", 20), "48 to 300")
    assert_refused(check(tmp_path, thermal={"package": "DIP"}), "GF, GP")
    result = check(tmp_path, bits=13, vdd=4, thermal={"package": "DIP"})
    assert result.returncode == 1 and "3 mistakes" in result.stderr


PWM = {"chip": "MBI5043", "vdd": 3.3, "pins": {"sdi": 2, "dclk": 3, "le": 4, "gclk": 5}, "clocks": {}, "rext_ohms": 700}
CALM = PWM | {"clocks": {"gclk_hz": 16e6}, "thermal": {"package": "GP"}}
SCAN = {"vdd": 3.3, "thermal": {}, "chips": 30, "bits": 4, "scan": {"rows": 4, "row_pins": [8, 9]}, "clocks": {}}
HUB75 = SCAN | {
    "chips": 8,
    "bits": 8,
    "pins": {"sdi": [0, 1, 2, 3, 4, 5], "clk": 11, "le": 12, "oe": 13},
    "scan": {"rows": 32, "row_pins": [6, 7, 8, 9, 10]},
    "layout": {"width": 128, "height": 64, "interleave": 32},
    "wiring": {"colours_by": "lane"},
    "clocks": {"clk_hz": 16e6},
    "power": {},
}


def report(tmp_path, capsys, changes):
    (tmp_path / "panel.json").write_text(json.dumps(SETTINGS | changes))
    assert main(["check", str(tmp_path / "panel.json")]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (CALM, None),
        (SCAN, None),
        (CALM | {"clocks": {}}, "under 200 Hz flicker may show: raise gclk_hz"),
        (SCAN | {"clocks": {"min_refresh_hz": 1000}}, "is dim: lower min_refresh_hz"),
        (SCAN | {"power": {"max_ma": 10}}, "max_ma leaves full white black"),
        (CALM | {"rext_ohms": 500, "thermal": {"package": "GM"}}, "GM package takes at most 25 mA an output, not 28.5"),
        (CALM | {"thermal": {"package": "GP", "vds": 0.3}}, "VDS 0.3 V is too little"),
        (CALM | {"rext_ohms": 2700, "config": {"gain": 0.125}}, "0.65 mA an output is below the datasheet's 1 mA"),
        (HUB75, "too large for an RP2040 with CircuitPython: use fewer bits"),
    ],
)
def test_each_warning_comes_alone(tmp_path, capsys, changes, warning):
    warnings = [line for line in report(tmp_path, capsys, changes).splitlines() if line.startswith("Warning")]
    assert [warning in line for line in warnings] == [True] * bool(warning), warnings


def test_the_duty_and_the_rate_of_the_dimmest_levels(tmp_path, capsys):
    text = report(tmp_path, capsys, CALM | {"clocks": {}})
    assert "7629 Hz, 16 bits of grey; the dimmest levels pulse at 119 Hz" in text
    assert "Duty         100.0% of the time" in text
    assert "977 mA for full white" in text  # 48 x 0.61 V x 1.015 x 23 / 700 ohms


@pytest.mark.parametrize(("width", "verdict"), [(94, "fits"), (108, "may just fit"), (120, "does not fit")])
def test_the_verdict_on_ram(tmp_path, capsys, width, verdict):
    """Emulated, CircuitPython starts 94 x 32 with a power limit, 108 x 32 without one, and 120 x 32 not at all."""
    text = report(tmp_path, capsys, CALM | {"chips": 6 * width, "layout": {"width": width, "height": 32}})
    assert f" {verdict} on CircuitPython" in text and " fits on MicroPython" in text


def test_a_size_that_was_not_turned_with_the_picture(tmp_path, capsys):
    """Another board than a HUB75 panel may really be wired like this, so it gets only a warning."""
    keyboard = CALM | {"scan": {"rows": 8, "row_pins": [8, 9, 10]}, "wiring": {"colours_by": "chip"}}
    wrong, right = ({"layout": {"width": x, "height": y, "rotation": 90}} for x, y in ((16, 8), (8, 16)))
    assert "give width 8 and height 16" in report(tmp_path, capsys, keyboard | wrong)
    assert "give width" not in report(tmp_path, capsys, keyboard | right)
    assert_refused(check(tmp_path, **HUB75 | {"layout": HUB75["layout"] | {"rotation": 90}}), "width 64 and height 128")


def test_a_pico_w_has_less_room(tmp_path, capsys):
    lines = report(tmp_path, capsys, CALM | {"chips": 480, "layout": {"width": 80, "height": 32}}).splitlines()
    micropython, circuitpython = (line for line in lines if line.startswith("RAM"))
    assert "fits on MicroPython" in micropython and "On a Pico W" in micropython and micropython.endswith("it fits")
    assert "fits on CircuitPython" in circuitpython and circuitpython.endswith("it does not fit")


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        (HUB75 | {"vdd": None}, "a HUB75 panel runs on 5 V, where a logic high needs 3.50 V"),
        (HUB75 | {"vdd": 5}, "use a level shifter"),
        (CALM | {"vdd": None}, "3.3 V is assumed. If the chips run on 5 V"),
    ],
)
def test_only_a_stated_3_3_volts_rules_out_a_level_shifter(tmp_path, capsys, changes, advice):
    text = report(tmp_path, capsys, changes)
    assert advice in text and "no level shifter" not in text
