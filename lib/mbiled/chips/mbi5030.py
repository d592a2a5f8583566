"""MBI5030: an MBI5031 that also has 16 bits of grey. Datasheet VA.01."""

from mbiled.chips.mbi5031 import MBI5031

_THERMAL_FLAG = 1 << 14
_TWELVE_BITS = 1 << 13


class MBI5030(MBI5031):
    """`bits` is 16 or 12."""

    bits = 16
    max_level = 65535
    CYCLE_GCLKS = 65536
    SUBPERIOD_GCLKS = 1023

    DEFAULT_CONFIG = 0x06AC  # the power-on word, but with manual sync as on the MBI5031
    READ_ONLY_BITS = _THERMAL_FLAG


class _TwelveBits(MBI5031):
    DEFAULT_CONFIG = MBI5030.DEFAULT_CONFIG | _TWELVE_BITS
    READ_ONLY_BITS = _THERMAL_FLAG


MBI5030.VARIANTS = ("bits", {16: None, 12: _TwelveBits})
