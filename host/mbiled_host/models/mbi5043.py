"""MBI5043, datasheet V1.02: the MBI5042's protocol with a faster SDO, pre-charge and colour-shift compensation."""

from typing import ClassVar

from .mbi5042 import MBI5042


class MBI5043(MBI5042):
    """Pre-charge and compensation are stored; the sheet gives no figures for what they do to the light.

    GCLK doubling is bit 3, as in the register table. The prose says bit 0, which is the pre-charge switch.
    """

    NAME = "MBI5043"
    LAG_GCLKS = 1  # the note under the switching tables
    SWITCHING: ClassVar = {**MBI5042.SWITCHING, "tPD0": (25, 25), "tPD2": (60, 50), "tw(L)": (20, 15)}

    @property
    def _is_die_a(self) -> bool:
        return False
