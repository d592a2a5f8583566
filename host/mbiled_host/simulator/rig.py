"""A simulated board on which every new chain finds chip models wired to its pins."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

from mbiled_host.errors import UserError
from mbiled_host.models import Display, Violation
from mbiled_host.simulator.board import Board

if TYPE_CHECKING:
    from mbiled.chips.chain import Chain
    from mbiled.panel import Panel


class Rig:
    """Use it in a `with`. `model` keywords go to each `Display`, in place of what the chain declares."""

    def __init__(self, system_hz: int = 125_000_000, **model: Any) -> None:
        self.board = Board(system_hz)
        self.model = model
        self.displays: dict[Chain, Display] = {}
        self.on_wired: Callable[[Chain], object] | None = None  # called before the chain's first edge
        self._exits = ExitStack()

    def __enter__(self) -> "Rig":
        # Imported late, because it imports rp2pio and so this package.
        from mbiled.chips import claims

        make_way = claims.make_way

        def make_way_and_wire(chain: "Chain") -> None:
            make_way(chain)
            self._wire(chain)

        self._exits.enter_context(self.board)
        self._exits.enter_context(patch.object(claims, "make_way", make_way_and_wire))
        return self

    def __exit__(self, *exception: object) -> None:
        self._exits.close()

    @property
    def display(self) -> Display:
        """The models on the latest chain."""
        return list(self.displays.values())[-1]

    @property
    def violations(self) -> list[Violation]:
        return [violation for display in dict.fromkeys(self.displays.values()) for violation in display.violations]

    def refuse_violations(self) -> None:
        if self.violations:
            raise UserError(f"the chips were driven out of their datasheet: {self.violations[0]}")

    def duty(self, chain: "Chain") -> NDArray[np.float64]:
        """The share of the time that each LED is lit, by the chain's index, once the last frame has arrived."""
        chain.wait()
        display = self.displays[chain]
        if chain.loops:
            return self._duty_over_a_scan(chain, display)
        cycle_ps = display.cycle_ps or 1
        start_ps = self.board.time_ps + cycle_ps  # with auto sync, new data waits for a cycle to end
        return (display.on_time_ps(start_ps + cycle_ps) - display.on_time_ps(start_ps)) / cycle_ps

    def light(self, panel: "Panel") -> NDArray[np.float64]:
        """The linear light of each pixel, height × width × 3, where 1 is the brightest output at its top level."""
        chain = panel.chain
        current_ma = self.displays[chain].current_ma()
        by_channel = self.duty(chain) * current_ma / (chain.steps * chain.step_duty * (current_ma.max() or 1))
        by_slot = np.zeros(len(chain) + 1)
        by_slot[[chain.slot_of(index) for index in range(len(chain))]] = by_channel
        values = by_slot[np.array(panel.slots)].reshape(panel.height, panel.width, -1)
        if values.shape[2] == 4:
            values = values[..., :3] + values[..., 3:]
        return np.clip(np.broadcast_to(values, (panel.height, panel.width, 3)), 0, 1)

    def _duty_over_a_scan(self, chain: "Chain", display: Display) -> NDArray[np.float64]:
        latches = chain.rows * (1 if chain.FIELDS else chain.bits)
        first = display.frames + 1
        marks: list[tuple[int, Any]] = []

        def mark(time_ps: int) -> None:
            if display.frames in (first, first + latches):
                marks.append((time_ps, display.on_time_ps(time_ps)))

        with patch.object(display, "on_latch", mark):
            for _ in range(12):
                if len(marks) < 2:
                    self.board.run(0.25 / chain.refresh_hz)
        if len(marks) < 2:
            raise RuntimeError("the chain has stopped refreshing")
        (start_ps, before), (end_ps, after) = marks
        return (after - before) / (end_ps - start_ps)

    def _wire(self, chain: "Chain") -> None:
        """Chips that were already on these pins stay there, in whatever state they were left."""
        arguments = display_arguments(chain) | self.model
        for earlier, display in list(self.displays.items()):
            if display in self.board.devices and set(earlier.pins) & set(chain.pins):
                if display_arguments(earlier) | self.model == arguments:
                    self.displays[chain] = display
                    return
                self.board.devices.remove(display)
        self.displays[chain] = Display(**arguments)
        self.board.attach(self.displays[chain])
        if self.on_wired:
            self.on_wired(chain)


def display_arguments(chain: "Chain") -> dict[str, Any]:
    def pins(*names: str) -> tuple[int, ...]:
        return tuple(sorted(number for number, name in chain.pins.items() if name in names))

    return {
        "chip": next(kind.__name__ for kind in type(chain).__mro__ if kind.__module__.startswith("mbiled.")),
        "chips": chain.chips,
        "sdi": pins("sdi"),
        "sdo": pins("sdo"),
        "clock": pins("dclk", "clk", "cki")[0],
        **{name: pins(name)[0] for name in ("le", "gclk", "oe") if pins(name)},
        "vdd": chain.vdd,
        "rext_ohms": chain.rext_ohms,
        "rows": chain.rows,
        "row_pins": pins("row_pins"),
        "row_select": chain.row_select,
        "row_active_low": chain.row_active_low,
    }
