"""MBI5153: 16 outputs, 14-bit scrambled PWM, and a frame memory for 32 rows. Datasheet VA.01."""

from mbiled.chips import OFF_ON, Driver


class MBI5153(Driver):
    """A config word has register 1 in its low half, and register 2 in its high half."""

    FAMILY = "self_scan"

    # "Switching Characteristics", "Electrical Characteristics" and "Maximum Rating"
    CLOCK_LIMITS = {
        3.3: (25_000_000, 30 + 7, 20_000_000, 10_000_000),
        5.0: (30_000_000, 25 + 5, 33_000_000, 16_600_000),
    }
    CURRENT_RANGE_MA = {3.3: (0.5, 10), 5.0: (0.5, 20)}
    ABSOLUTE_MAX_MA = 22

    # "Definition of Configuration Register 1" and "2". Planning fills in the rows and the depth.
    WRITE_COMMANDS = (14, 4)  # pre-active, then write register 1
    LATER_WRITES = (8,)
    READ_COMMANDS = (5, 9)
    DEFAULT_CONFIG = 0x1010_032B
    MOST_ROWS = 32
    DEPTHS = {14: 0, 13: 1 << 7}
    SHAPE_BITS = 0x1F80
    FIELDS = {
        "ghost_removal": ((15,), OFF_ON),
        "gclk_double": ((6,), OFF_ON),
        "double_refresh": ((26,), OFF_ON),
        "first_line_ns": ((19, 18, 17), (0, 5, 10, 15, 20, 25, 30, 35)),
    }

    # "Current Gain Adjustment" and "Setting Output Current"
    GAIN_LSB = 0
    GAIN_HC_BIT = 5
    GAIN_BANDS = ((32, 256), (33, 65))
    TOP_GAIN_MAY_BE_2 = True
    UNITY_GAIN_MV = 610 * 24

    # "Control Command"
    SHOW_COMMANDS = (2,)
    RESET_COMMANDS = (10,)
    OPEN_LED_TEST = (7, 1)

    # The application note
    ROW_COUNTS = 512
    DARK_GCLKS = 1
    UNSHOWN_BITS = 0
    COUNTS_BOTH_EDGES = False
    LOADS_BY_GCLK = True

    def open_leds(self) -> list[int]:
        """The indices of the LEDs that are open, or missing, in every row."""
        from mbiled.chain.open_leds import OpenLedTest

        return OpenLedTest(self.require_running(), "open_leds").open_leds()


class MBI5252(MBI5153):
    """LedMatrixDOE drives it as an MBI5153 of 16 rows. No datasheet was found."""

    MOST_ROWS = 16
    UNITY_GAIN_MV = 0
