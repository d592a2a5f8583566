import json

from commands.support import assert_refused, mbiled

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
