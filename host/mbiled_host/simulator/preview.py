"""A Rig that is quick enough to watch, because frames never reach its pins.

Config words and read-back still do, so the chips' currents and answers are those of the models.
"""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mbiled_host.simulator.rig import Rig

if TYPE_CHECKING:
    from mbiled.chain import Chain
    from mbiled.chain.plan import Plan


class PreviewRig(Rig):
    def __enter__(self) -> "PreviewRig":
        super().__enter__()
        self.board.discards = self._is_refresh
        return self

    def duty(self, chain: "Chain") -> NDArray[np.float64]:
        return _steps_on_show(chain) * np.float64(chain.frames.shown_step_duty())

    def refuse_violations(self) -> None:
        """Chips that get no frames cannot judge the signals."""

    def _is_refresh(self, once: object, loop: object) -> bool:
        """Whether a background write is a frame, a row table, or the empty buffer that ends a loop."""
        chains = [chain for chain in self.displays if chain.frames.storage]
        if loop is not None:
            return not any(loop is chain.frames.scan_words and _reads_while_scanning(chain.plan) for chain in chains)
        owner = once.obj if isinstance(once, memoryview) else once
        return not once or any(owner is storage for chain in chains for storage in chain.frames.storage)


def _steps_on_show(chain: "Chain") -> NDArray[np.uint16]:
    """By the chain's index."""
    frames, order = chain.require_running(), chain.plan.order
    read = frames.reader(frames.front)
    slots = np.empty((order.chunks, order.tracks * order.positions), np.uint16)
    for chunk in range(order.chunks):
        read(chunk)
        slots[chunk] = frames.scratch[: slots.shape[1]]
    return slots.ravel()[_slots(chain.plan)]


@cache
def _slots(plan: "Plan") -> NDArray[np.int64]:
    from mbiled.chain.levels import slot_finder  # late, because it imports rp2pio and so this package

    slot_of = slot_finder(plan, plan.order.lane_tracks, plan.order.tracks)
    return np.array([slot_of(index) for index in range(plan.shape.channels)])


def _reads_while_scanning(plan: "Plan") -> bool:
    """The test for open LEDs steps through the rows."""
    return bool(plan.timing.loops and plan.pins.sdo and plan.commands.open_led_test)
