"""MBI5031: 16 outputs, 12-bit PWM, with open-LED detection and a thermal flag. Datasheet VA.02."""

from mbiled.chips import OFF_ON, ON_OFF, PwmChain

_THERMAL_FLAG = 1 << 14


class MBI5031(PwmChain):
    bits = 12
    max_level = 4095
    CYCLE_GCLKS = 4096
    SUBPERIOD_GCLKS = 63

    # "Switching Characteristics" and "Electrical Characteristics"
    CLOCK_LIMITS = {3.3: (25_000_000, 40 + 1, 20_000_000, 0), 5.0: (30_000_000, 33 + 1, 33_000_000, 0)}
    GCLK_PULSE_NS = {3.3: 20, 5.0: 15}
    CURRENT_RANGE_MA = {3.3: (3, 70), 5.0: (8, 90)}
    ABSOLUTE_MAX_MA = 100

    # "Definition of Configuration Register". The power-on word is 0x36AC; this one also turns S-PWM on.
    WRITE_COMMANDS = (11,)
    DEFAULT_CONFIG = 0x26AC
    READ_ONLY_BITS = _THERMAL_FLAG | 1 << 13
    FIELDS = {
        "data_latches": ((15,), (15, 16)),
        "spwm": ((12,), ON_OFF),
        "counter_reset": ((11,), OFF_ON),
        "auto_sync": ((10,), ON_OFF),
        "thermal_protection": ((1,), OFF_ON),
        "gclk_timeout": ((0,), ON_OFF),
    }

    # "Current Gain Adjustment" and "Setting Output Current"
    GAIN_LSB = 2
    GAIN_BANDS = ((128, 1024), (128, 256))
    UNITY_GAIN_MV = 610 * 23.3

    OPEN_LED_TEST = (7, 8)  # "Control Command"
    SCAN_FIELDS = {"data_latches": 16, "counter_reset": True, "auto_sync": False}

    def open_leds(self) -> list[int]:
        """The indices of the LEDs that are open, or missing, in every row."""
        from mbiled.chain.open_leds import OpenLedTest

        return OpenLedTest(self.require_running(), "open_leds").open_leds()

    def overheated(self) -> list[int]:
        """The numbers of the chips whose junction is over about 150 C. It may need `thermal_protection=True`."""
        words = self.readback("overheated").config()
        return [chip for chip, word in enumerate(words) if word & _THERMAL_FLAG]
