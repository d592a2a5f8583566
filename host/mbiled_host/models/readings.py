"""What the datasheets leave open. A driver has to be right under every choice."""

from dataclasses import dataclass, replace

_CHOICES: dict[str, tuple[object, ...]] = {
    "extra_counts": ("first", "last", "spread"),
    "auto_sync": ("subperiod", "cycle"),
    "pause_cycles": (95, 2),
    "die": ("B", "A"),
    "enable_switches": ("leds", "chips"),
    "config_clocks": ("data", "extra"),
    "row_blank": ("blanks", "ignored"),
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

    config_clocks: str = "data"  # MBI5124: a write's 4 clocks under LE carry the last data bits, or come after them
    transparent_latch: bool = False  # MBI5124: the outputs follow the register while LE is high, for any command
    bit_c_scrambles: bool = False  # MBI5030: bit C turns S-PWM on, as one driver has it, or off, as the sheet does

    # Rows that a shift register selects.
    row_blank: str = "blanks"  # what a high B does
    row_register: int = 0  # what it powers up with; bit n is row n
    row_pulse_ns: float = 20  # the least time for which A is high or low, and for which C is set up

    def after_power_cycle(self) -> "Readings":
        """Return these without what the chips had been left with before the board started."""
        return replace(self, counter_phase=0)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}")
        for name in ("counter_phase", "power_up_ms", "row_register", "row_pulse_ns"):
            if not getattr(self, name) >= 0:
                raise ValueError(f"{name} must be 0 or more, not {getattr(self, name)!r}")
