"""ICN2053: 16 outputs, PWM, and a frame memory for 32 rows. No datasheet was found, so this follows public drivers."""

from mbiled.chips import Driver


class ICN2053(Driver):
    """A config word has 16 bits for each of registers 1 to 4 and the debug register, from its lowest bit up."""

    FAMILY = "self_scan"
    LACKS = ("bits", "sync", "row_gclks")

    # Its own limits are unknown, so these are the MBI5153's at 3.3 V.
    CLOCK_LIMITS = dict.fromkeys((3.3, 5.0), (25_000_000, 30 + 7, 20_000_000, 10_000_000))
    UNITY_GAIN_MV = 0

    # 14 is pre-active, 12 and 13 switch the outputs on and off, and 3 is VSYNC.
    WRITE_COMMANDS = (14, 4)
    LATER_WRITES = (6, 8, 10, 2)
    SHOW_COMMANDS = (14, 12, 3)
    RESET_COMMANDS = (14, 13, 3)
    LOADS_BY_GCLK = False

    DEFAULT_CONFIG = 0x0008_0040_40F7_6707_1F70  # as DMD_STM32 sends them
    MOST_ROWS = 32
    SHAPE_BITS = 0x1F00

    # Every driver sends 138 pulses a row. How many give light, and the true depth, are by analogy with the FM6363.
    ROW_COUNTS = 128
    DARK_GCLKS = 10
    COUNTS_BOTH_EDGES = False
    DEPTHS = {16: 0}
    UNSHOWN_BITS = 3


class FM6353(ICN2053):
    """It takes the ICN2053's commands and words, in DMD_STM32. No datasheet was found."""


class FM6363(ICN2053):
    """The ICN2053's commands, with 74 pulses a row. Programming guide V0.1; no datasheet was found."""

    COUNTS_BOTH_EDGES = True
    NEEDS_IDLE_CLOCK = True  # as the authors of two drivers found
    DEFAULT_CONFIG = 0x7E08_5A70_60B6_E79D_0FB0  # as DMD_STM32 sends them
    SHAPE_BITS = 0x7F00  # bit 14 would make a row 78 pulses long
