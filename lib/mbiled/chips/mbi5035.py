"""MBI5035: a 16-output shift register with a latch and OE. Datasheet V1.01."""

from mbiled.chips import PlainChain


class MBI5035(PlainChain):
    # "Switching Characteristics"
    CLOCK_LIMITS = {3.3: (20_000_000, 50 + 3), 5.0: (25_000_000, 40 + 3)}
    OE_PULSE_NS = {3.3: 100, 5.0: 70}
    ON_TIME_ERROR_NS = {3.3: 10, 5.0: 7}

    # "Electrical Characteristics", "Maximum Ratings" and "Adjusting Output Current"
    CURRENT_RANGE_MA = {3.3: (3, 30), 5.0: (3, 40)}
    ABSOLUTE_MAX_MA = 50
    UNITY_GAIN_MV = 1240 * 15


class MBI5024(MBI5035):
    """A plain chip. No datasheet was found, so it keeps to the MBI5035's timing."""

    UNITY_GAIN_MV = 0
