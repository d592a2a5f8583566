"""What the datasheets leave open. A driver has to be right under every choice."""

from dataclasses import dataclass

_CHOICES: dict[str, tuple[object, ...]] = {
    "extra_counts": ("first", "last", "spread"),
    "auto_sync": ("subperiod", "cycle"),
    "pause_cycles": (95, 2),
    "die": ("B", "A"),
}


@dataclass(frozen=True)
class Readings:
    """A chip ignores the readings that are not about it."""

    latch_resets_counter: bool = False  # whether a global latch restarts the PWM cycle, in manual sync
    extra_counts: str = "spread"  # which of the 64 sub-periods carry the low 6 bits of a 16-bit level
    auto_sync: str = "subperiod"  # MBI5031: what new data waits for the end of
    prefix_scales: bool = True  # MBI6023: the prefix is counted at the running rate, or else at the slowest
    pause_cycles: int = 95  # MBI6023: the longest pause that a packet survives
    die: str = "B"  # MBI5042: on die A, bit F chooses the loading mode as on the MBI5031
    counter_phase: int = 0  # GCLK edges counted before the board started

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        if self.counter_phase < 0:
            raise ValueError(f"counter_phase must be 0 or more, not {self.counter_phase!r}")
