"""What the datasheets leave open. A driver has to be right under every choice."""

from dataclasses import dataclass

_CHOICES: dict[str, tuple[object, ...]] = {
    "extra_counts": ("first", "last", "spread"),
    "auto_sync": ("subperiod", "cycle"),
    "pause_cycles": (95, 2),
    "die": ("B", "A"),
    "enable_switches": ("leds", "chips"),
}


@dataclass(frozen=True)
class Readings:
    """A chip ignores the readings that are not about it."""

    latch_resets_counter: bool = False  # whether a global latch restarts the PWM cycle, in manual sync
    latch_needs_gclk: bool = False  # whether a global latch acts only at the next rising GCLK edge
    extra_counts: str = "spread"  # which of the 64 sub-periods carry the low 6 bits of a 16-bit level
    auto_sync: str = "subperiod"  # in auto sync, what new data waits for the end of
    prefix_scales: bool = True  # MBI6023: the prefix is counted at the running rate, or else at the slowest
    pause_cycles: int = 95  # MBI6023: the longest pause that a packet survives
    die: str = "B"  # MBI5042: die A is commanded like an MBI5031
    counter_phase: int = 0  # GCLK edges counted before the board started
    enable_switches: str = "leds"  # whether the enable pin cuts the LEDs' supply alone, or the chips' too
    power_up_ms: float = 5  # how long chips ignore their pins after their supply is switched on

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        for name in ("counter_phase", "power_up_ms"):
            if not getattr(self, name) >= 0:
                raise ValueError(f"{name} must be 0 or more, not {getattr(self, name)!r}")
