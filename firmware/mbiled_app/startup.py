"""What happens at power-up."""

import time

from mbiled_app import console, patterns, session

_PATTERN_S = 1  # before a stream or the REPL takes over


def run(keep_running: bool = False) -> None:
    """Show colour bars, and stream if panel.json says so. CircuitPython darkens the panel when code.py ends, so it
    needs `keep_running`.
    """
    panel = console.panel
    if panel is None:
        return
    try:
        patterns.bars(panel)
        print(panel)
        if keep_running:
            print("Press Ctrl-C, then a key for the REPL, and type: from mbiled_app.console import *")
        else:
            print("It is in `panel`. Type commands() for help.")
        settings = dict(session.stream_settings)
        if settings.pop("at_start", False):
            from mbiled_app import streaming

            time.sleep(_PATTERN_S)
            streaming.serve(panel, **settings)
        while keep_running:
            time.sleep(1)
    except KeyboardInterrupt:
        patterns.off(panel)
