"""CircuitPython runs this at power-up. At the REPL, type: from mbiled_app.console import *"""

from mbiled_app import startup

startup.run(keep_running=True)
