"""MBI5043, datasheet V1.02: the MBI5042's protocol with a faster SDO, pre-charge and colour-shift compensation."""

from typing import ClassVar

from .mbi5042 import MBI5042
from .ratings import Ratings


class MBI5043(MBI5042):
    """Pre-charge and compensation are stored; the sheet gives no figures for what they do to the light.

    GCLK doubling is bit 3, as in the register table. The prose says bit 0, which is the pre-charge switch.
    """

    NAME = "MBI5043"
    LAG_GCLKS = 1  # the note under the switching tables
    RATINGS = Ratings(
        rext_v=0.61,
        current_ratio=23,
        range_ma={3.3: (1, 30), 5.0: (1, 45)},
        absolute_max_ma=45,
        supply_ma={3.3: {12000: 6, 680: 7.5, 460: 9}, 5.0: {12000: 6, 680: 8, 348: 13}},
        knee_v={2: 0.4, 30: 1.0},
        # The sheet rates GP at 1.60 W, although its own formula gives 2.02 W for 62 °C/W.
        packages={"GP": 62.0, "GM": 90.71},
        package_max_ma={"GM": 25},
    )
    SWITCHING: ClassVar = {**MBI5042.SWITCHING, "tPD0": (25, 25), "tPD2": (60, 50), "tw(L)": (20, 15)}

    @property
    def _is_die_a(self) -> bool:
        return False
