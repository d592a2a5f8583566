import json
import subprocess
import sys

import pytest

from commands.support import assert_refused, mbiled
from mbiled_host.paths import FIRMWARE
from mbiled_host.settings.panel_file import SHIPPED

EXAMPLES = FIRMWARE.parent / "examples"
EXPECTED = {  # of what each example draws or prints, where the output is no terminal
    "bounce.py": "@@",
    "check_wiring.py": "OK: 2 chips answer",
    "first_light.py": "+" * 8,
}


def test_the_prompt_draws_at_each_show():
    typed = "commands()\nstatus()\npanel.fill(0)\npanel[0] = 255\npanel.show()\n1 / 0\nprint(panel[0])\n"
    result = mbiled("repl", "greeting-card", typed=typed)
    for expected in ("walk()", "16 bits, refreshed at 7629 Hz", "@@" + " " * 20 + "\n", "(0, 0, 255)"):
        assert expected in result.stdout
    assert "ZeroDivisionError" in result.stderr and result.returncode == 0


def test_a_walk_leaves_a_shipped_panel_alone():
    before = (SHIPPED / "greeting-card.json").read_bytes()
    result = mbiled(
        "repl", "greeting-card", typed="walk()\n10\ndone\npanel = reload()\npanel.fill(255)\npanel.show()\n"
    )
    assert " " * 20 + "@@\n" in result.stdout
    assert (SHIPPED / "greeting-card.json").read_bytes() == before


@pytest.mark.parametrize(
    "name", sorted(path.name for path in EXAMPLES.glob("*.py") if not path.name.startswith("test_"))
)
def test_each_example_runs(name):
    result = mbiled("run", EXAMPLES / name, "--panel", FIRMWARE / "panel.json" if name != "bounce.py" else "light-ring")
    assert (result.returncode, result.stderr) == (0, "")
    assert EXPECTED[name] in result.stdout


def test_a_scripts_error_is_its_own_traceback(tmp_path):
    (tmp_path / "panel.json").write_text(json.dumps(json.loads((FIRMWARE / "panel.json").read_text())))
    (tmp_path / "mine.py").write_text("from mbiled_app.console import *\nprint(len(panel))\npanel[99] = 0\n")
    result = mbiled("run", "mine.py", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (1, "16\n")
    assert result.stderr.splitlines()[1] == '  File "mine.py", line 3, in <module>'
    assert_refused(mbiled("run", "gone.py"), "no such file")


def test_a_script_for_either_runtime_runs(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import board, time\nfrom machine import Pin\nfrom mbiled import MBI6023\n"
        "chain = MBI6023(1, sdi=Pin(2, Pin.OUT), cki=board.GP3)\n"
        "began = time.ticks_ms()\ntime.sleep_ms(5)\n"
        "print(chain, time.ticks_diff(time.ticks_ms(), began) >= 5)\n"
    )
    assert mbiled("run", "mine.py", cwd=tmp_path).stdout == "<1 x MBI6023: sdi GP2, cki GP3> True\n"


def run_pytest(folder):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "-c",
        "/dev/null",
        "--rootdir",
        folder,
        folder,
    ]
    return subprocess.run(command, capture_output=True, text=True).stdout


def test_the_fixture_serves_a_users_tests():
    assert "1 passed" in run_pytest(EXAMPLES)


def test_the_fixture_fails_a_test_that_breaks_the_datasheet(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "from mbiled import MBI5042\n"
        "def test_it(mbiled_rig):\n"
        "    mbiled_rig.model['vdd'] = 3.3\n"
        "    MBI5042(1, sdi=2, dclk=3, le=4, gclk=5, vdd=5.0, gclk_hz=33e6)\n"
    )
    output = run_pytest(tmp_path)
    assert "1 error" in output and "GCLK" in output
