"""MBI5042: 16 outputs, 16-bit scrambled PWM. Datasheet VB.02, which is of die B."""

from mbiled.chips import OFF_ON, ON_OFF, PwmChain


class MBI5042(PwmChain):
    bits = 16
    max_level = 65535
    CYCLE_GCLKS = 65536
    SUBPERIOD_GCLKS = 1024

    # "Switching Characteristics", "Electrical Characteristics" and "Maximum Rating"
    CLOCK_LIMITS = {
        3.3: (25_000_000, 35 + 10, 20_000_000, 10_000_000),
        5.0: (30_000_000, 30 + 7, 33_000_000, 16_500_000),
    }
    GCLK_PULSE_NS = {3.3: 15, 5.0: 10}
    CURRENT_RANGE_MA = {3.3: (2, 30), 5.0: (2, 45)}
    ABSOLUTE_MAX_MA = 45

    # "Control Command" and "Definition of Configuration Register"
    WRITE_COMMANDS = (15, 11)  # enable, then write
    DEFAULT_CONFIG = 0x02B0
    FIELDS = {
        "gclk_shift": ((15, 14), (0, 2, 4, 8)),
        "stagger": ((12,), ON_OFF),
        "gclk_double": ((3,), OFF_ON),
        "edge_speed": ((2,), ("fast", "slow")),
    }
    SCAN_FIELDS = {"gclk_shift": 0}  # shifted outputs would still be on when the row changes

    # "Current Gain Adjustment" and "Setting Output Current"
    GAIN_LSB = 4
    GAIN_BANDS = ((32, 256), (33, 65))
    TOP_GAIN_MAY_BE_2 = True
    UNITY_GAIN_MV = 610 * 23


class _DieA(MBI5042):
    """Its register is like the MBI5031's. It needs no write enable, but the one driver known to work sends it."""

    DEFAULT_CONFIG = 0x86B0  # 16 + 1 loading, manual sync, the power-on gain
    FIELDS = {"data_latches": ((15,), (15, 16)), "counter_reset": ((11,), OFF_ON), "auto_sync": ((10,), ON_OFF)}
    SCAN_FIELDS = {"data_latches": 16, "counter_reset": True, "auto_sync": False}


MBI5042.VARIANTS = ("die", {"A": _DieA, "B": None})
