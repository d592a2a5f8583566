import subprocess
import sys
from pathlib import Path


def mbiled(*arguments, cwd=None, typed=""):
    """Run the installed command, as a user would."""
    command = [Path(sys.executable).with_name("mbiled"), *map(str, arguments)]
    return subprocess.run(command, input=typed, capture_output=True, text=True, cwd=cwd, timeout=600)


def assert_refused(result, text):
    assert result.returncode != 0
    assert text in result.stderr and len(result.stderr.splitlines()) == 1, result.stderr
