"""What happens at power-up."""

import os
import time

from mbiled_app import SHOW_PATH, console, patterns, session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.panel import Panel
    from mbiled_app.show import Player


def run(keep_running: bool = False) -> None:
    """Play the stored show or else show colour bars, and stream if panel.json says so. CircuitPython darkens the panel
    when code.py ends, so it needs `keep_running`.
    """
    panel = console.panel
    if panel is None:
        return
    player = None
    try:
        player = _start_show(panel)
        if player is None:
            patterns.bars(panel)
        moves = player is not None and player.frames > 1
        print(panel)
        if keep_running:
            print("Press Ctrl-C, then a key for the REPL, and type: from mbiled_app.console import *")
        else:
            print(f"It is in `panel`. {'Press Ctrl-C to stop the show. ' if moves else ''}Type commands() for help.")
        _stream_if_asked(panel, player)
        if player and moves:
            player.run(None)
        while keep_running:
            time.sleep(1)
    except KeyboardInterrupt:
        patterns.off(panel)
    finally:
        if player:
            player.close()


def _start_show(panel: "Panel") -> "Player | None":
    try:
        os.stat(SHOW_PATH)
    except OSError:
        return None
    from mbiled_app.show import Player

    player = None
    try:
        player = Player(panel, SHOW_PATH)
        player.advance()
        return player
    except (OSError, ValueError) as error:
        print(error)
        if player:
            player.close()
        return None


def _stream_if_asked(panel: "Panel", player: "Player | None") -> None:
    settings = dict(session.stream_settings)
    if settings.pop("at_start", False):
        from mbiled_app import streaming

        try:
            streaming.serve(panel, player=player, **settings)
        except RuntimeError as error:  # CircuitPython's second serial port is not there yet
            print(error)
