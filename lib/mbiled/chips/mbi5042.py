"""MBI5042: 16 outputs, 16-bit scrambled PWM. Datasheet VB.02."""

from mbiled import checks
from mbiled.chips.register import OFF_ON, ON_OFF
from mbiled.chips.spwm import SpwmChain

_ENABLE_WRITE_CONFIG = 15
_SUBPERIOD_COUNTS = 1024
_SUBPERIODS = 64


class MBI5042(SpwmChain):
    max_level = 65535
    bits = 16

    # "Switching Characteristics" and "Electrical Characteristics"
    CLOCK_LIMITS = {
        3.3: (25_000_000, 35 + 10, 20_000_000, 10_000_000),
        5.0: (30_000_000, 30 + 7, 33_000_000, 16_500_000),
    }
    GCLK_PULSE_NS = {3.3: 15, 5.0: 10}
    CURRENT_RANGE_MA = {3.3: (2, 30), 5.0: (2, 45)}

    # "Definition of Configuration Register"
    DEFAULT_CONFIG = 0x02B0
    FIELDS = {
        "gclk_shift": ((15, 14), (0, 2, 4, 8)),
        "stagger": ((12,), ON_OFF),
        "gclk_double": ((3,), OFF_ON),
        "edge_speed": ((2,), ("fast", "slow")),
    }

    # "Current Gain Adjustment" and "Setting Output Current"
    GAIN_LSB = 4
    GAIN_BANDS = ((32, 256), (33, 65))
    UNITY_GAIN_MV = 610 * 23

    CYCLE_GCLKS = _SUBPERIODS * _SUBPERIOD_COUNTS
    BEFORE_WRITE = (_ENABLE_WRITE_CONFIG,)
    SCAN_FIELDS = {"gclk_shift": 0}  # shifted outputs would still be on when the row changes

    def _gclks_per_refresh(self) -> int:
        return _SUBPERIOD_COUNTS // 2 if self._field("gclk_double") else _SUBPERIOD_COUNTS

    def _row_gclks(self, subperiods: int | None, gclks_while_shifting: int) -> int:
        subperiod_gclks = self._gclks_per_refresh()
        if subperiods is None:  # as many as cost no refresh rate
            subperiods = min(max(1, gclks_while_shifting // subperiod_gclks), _SUBPERIODS)
        if checks.whole("subperiods", subperiods, 1, _SUBPERIODS) < _SUBPERIODS:
            # The low 6 bits add a count to some sub-periods, and the sheet does not say which: rows would differ.
            self.bits = 10
            self._dropped_bits = self._wire_shift = 6
        # At most 1023 counts of each 1024, so that every output is off when GCLK stops.
        self.steps = (_SUBPERIOD_COUNTS - 1) * _SUBPERIODS >> self._dropped_bits
        self._steps_per_row = 1 << self.bits
        return subperiods * subperiod_gclks
