"""The LEDs' mean current, and the scale that keeps it in a budget."""

from mbiled.kernels import FULL_SCALE, SCALE_BITS, kernels
from mbiled.memory import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from mbiled.chips.chain import Chain

_WEIGHT_BITS = 9


class Meter:
    """A frame costs only small integers, which a board need not allocate."""

    def __init__(self, chain: "Chain", max_ma: float | None) -> None:
        self._chain = chain
        self._frames = chain.frames
        self._max_ma = max_ma
        self._weigh_chips()

    def _weigh_chips(self) -> None:
        chain = self._chain
        groups: Any = [(chain.output_ma(group[0]),) + group[1:] for group in chain.current_groups()]
        top_ma = max(group[0] for group in groups)
        if min(group[0] for group in groups) == top_ma:
            groups = [(top_ma, 0, len(chain), 1)]
        # Weights are rounded up, so that the estimate is never low.
        self._groups = [(-int(-(1 << _WEIGHT_BITS) * (group[0] / top_ma) // 1),) + group[1:] for group in groups]
        self._ma_per_step = top_ma * chain.step_duty
        self._budget_steps = int((self._max_ma or 0) / self._ma_per_step)
        self._config_changes = self._frames.config_changes

    def current_ma(self) -> float:
        levels = self._frames.levels
        if self._frames.scale < FULL_SCALE:
            levels = levels[:]
            kernels.copy_runs(levels, levels, zeros("I", 1), len(levels), self._frames.scale, 0)
        return self._load_steps(levels) * self._ma_per_step

    def scale(self) -> int:
        load = self._load_steps(self._frames.levels)
        budget = self._budget_steps
        if load <= budget:
            return FULL_SCALE
        while load >> 30 - SCALE_BITS:
            load = (load + 1) >> 1
            budget >>= 1
        return (budget << SCALE_BITS) // load

    def _load_steps(self, levels: "Any") -> int:
        if self._config_changes != self._frames.config_changes:
            self._weigh_chips()
        load = 0
        for weight, first, end, step in self._groups:
            total = kernels.total(levels, first, end, step)
            load += (total >> _WEIGHT_BITS) * weight - (-(total & (1 << _WEIGHT_BITS) - 1) * weight >> _WEIGHT_BITS)
        return load
