"""A simulated board for a person to watch: the panel is drawn at each `show()`, and sleeping lets time pass."""

import contextlib
import importlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import mbiled
from mbiled.chips.chain import Chain
from mbiled.chips.frames import Frames
from mbiled.panel import Panel
from mbiled_host import paths
from mbiled_host.pictures import drawing
from mbiled_host.simulator import Rig
from mbiled_host.simulator.micropython_names import micropython_names

_LONGEST_SIMULATED_SLEEP_S = 0.002  # a steady picture is the same after that, and a scan is slow to simulate


class _Screen:
    """Stands between the program and stdout, to know whether the last picture may be drawn over."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self._terminal = drawing.Terminal(stream)
        self.picture_is_last = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self.picture_is_last &= not text
        return self._stream.write(text)

    def flush(self) -> None:  # input() calls this before it prompts
        self.picture_is_last = False
        self._stream.flush()

    def draw(self, light: drawing.Light) -> None:
        self._terminal.draw(light, in_place=self.picture_is_last)
        self.picture_is_last = True


@contextlib.contextmanager
def live_board(panel_path: Path) -> Iterator[Rig]:
    """Inside, the firmware's app can be imported, and the board's own panel.json is `panel_path`."""
    screen = _Screen(sys.stdout)
    real_sleep, real_load, real_show = time.sleep, mbiled.load, Frames.show
    panels: dict[Chain, Panel] = {}

    def sleep(seconds: float) -> None:
        end_s = time.monotonic() + seconds
        rig.board.run(min(max(seconds, 0), _LONGEST_SIMULATED_SLEEP_S))
        real_sleep(max(0, end_s - time.monotonic()))

    def load(path: Any = "panel.json") -> Panel:
        return real_load(panel_path if str(path) in ("panel.json", "/panel.json") else path)

    def show_and_draw(frames: Frames, *meter: Any) -> None:
        real_show(frames, *meter)
        chain = next(chain for chain in rig.displays if getattr(chain, "frames", None) is frames)
        if isinstance(frames.painted_by, Panel):
            panels[chain] = frames.painted_by
        if chain in panels:
            screen.draw(rig.light(panels[chain]))
        elif chain.started:  # a bare chain: one line for each chip
            duty = rig.duty(chain) / (chain.steps * chain.step_duty)
            screen.draw(np.repeat(duty.reshape(-1, chain.outputs, 1), 3, axis=2))

    with contextlib.ExitStack() as exits:
        rig = exits.enter_context(Rig())
        exits.enter_context(patch.object(sys, "path", [*sys.path, str(paths.FIRMWARE)]))
        exits.enter_context(patch.object(sys, "stdout", screen))
        exits.enter_context(patch.object(time, "sleep", sleep))
        exits.enter_context(micropython_names())
        exits.enter_context(patch.object(mbiled, "load", load))
        exits.enter_context(patch.object(Frames, "show", show_and_draw))
        exits.enter_context(patch.object(importlib.import_module("mbiled_app.session"), "path", str(panel_path)))
        yield rig
