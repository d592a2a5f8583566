#!/usr/bin/env python3
"""The same as `mbiled deploy`. Uses the environment that make built in this checkout, if there is one."""

import importlib.util
import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    if importlib.util.find_spec("mbiled_host"):
        from mbiled_host.cli import main

        sys.exit(main(["deploy", *sys.argv[1:]]))
    checkout = Path(__file__).resolve().parent
    for command in (checkout / ".venv/bin/mbiled", checkout / ".venv/Scripts/mbiled.exe"):
        if command.exists():
            sys.exit(subprocess.call([command, "deploy", *sys.argv[1:]]))
    sys.exit(f"deploy.py: mbiled is not installed; run `make demo` or `pip install .` in {checkout}")
