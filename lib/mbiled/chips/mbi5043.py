"""MBI5043: an MBI5042 with pre-charge against ghosting, and a faster SDO. Datasheet V1.02."""

from mbiled.chips import OFF_ON
from mbiled.chips.mbi5042 import MBI5042


class MBI5043(MBI5042):
    VARIANTS = None
    LAG_GCLKS = 1  # the note under the switching tables

    # The switching and DC tables
    CLOCK_LIMITS = {
        3.3: (25_000_000, 25 + 10, 20_000_000, 10_000_000),
        5.0: (30_000_000, 25 + 7, 33_000_000, 16_500_000),
    }
    CURRENT_RANGE_MA = {3.3: (1, 30), 5.0: (1, 45)}

    # The register table. The prose puts GCLK doubling in bit 0, which the table gives to pre-charge.
    FIELDS = {
        "gclk_shift": ((15, 14), (0, 2, 4, 8)),
        "precharge_mode": ((12, 11), (1, 2, 3, 4)),
        "colour_shift": ((10, 2), (0, 1, 2, 3)),
        "gclk_double": ((3,), OFF_ON),
        "precharge": ((0,), OFF_ON),
    }
