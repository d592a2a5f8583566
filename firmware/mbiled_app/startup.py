"""What happens at power-up."""

import time

from mbiled_app import console, patterns, session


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

            try:
                streaming.serve(panel, **settings)
            except RuntimeError as error:  # CircuitPython's second serial port is not there yet
                print(error)
        while keep_running:
            time.sleep(1)
    except KeyboardInterrupt:
        patterns.off(panel)
