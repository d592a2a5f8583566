"""MicroPython runs this at power-up. It leaves `panel` and the console's commands at the REPL."""

from mbiled_app import startup
from mbiled_app.console import *  # noqa: F403

startup.run()
