"""The simulator's unit of time: 1/256th of a system clock, as in a PIO divider."""

FRACTION_BITS = 8
NEVER = 1 << 62
