"""MBI5031: 16 outputs, 12-bit PWM, with open-LED detection and a thermal flag. Datasheet VA.02."""

from mbiled import checks
from mbiled.chips import stream
from mbiled.chips.register import OFF_ON, ON_OFF
from mbiled.chips.spwm import DATA_LATCH, GLOBAL_LATCH, READ_CONFIG, SpwmChain

# "Control Command"
_DETECT_ERRORS = 7
_READ_ERRORS = 9
_RESET_COUNTER = 13

_THERMAL_FLAG = 1 << 14
_SUBPERIOD_GCLKS = 63  # 64 of these count the top six bits; then one of 64 GCLKs counts the low six
_SUBPERIODS = 65


class MBI5031(SpwmChain):
    max_level = 4095
    bits = 12

    # "Switching Characteristics" and "Electrical Characteristics"
    CLOCK_LIMITS = {3.3: (25_000_000, 40 + 1, 20_000_000, 0), 5.0: (30_000_000, 33 + 1, 33_000_000, 0)}
    GCLK_PULSE_NS = {3.3: 20, 5.0: 15}
    CURRENT_RANGE_MA = {3.3: (3, 70), 5.0: (8, 90)}

    # "Definition of Configuration Register". The power-on word is 0x36AC; this one also turns S-PWM on.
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

    CYCLE_GCLKS = 4096
    AFTER_ROW_LATCH = (_RESET_COUNTER,)
    SCAN_FIELDS = {"data_latches": 16, "counter_reset": True, "auto_sync": False}

    def open_leds(self) -> list[int]:
        """The indices of the outputs whose LED is open, or missing."""
        if self.rows > 1:
            raise ValueError("open_leds() needs an unscanned chain: no row is powered while the test runs")
        words = self._readback("open_leds").after_commands(_DETECT_ERRORS, _READ_ERRORS)
        return [16 * chip + output for chip, word in enumerate(words) for output in range(16) if not word >> output & 1]

    def overheated(self) -> list[int]:
        """The numbers of the chips whose junction is over about 150 C."""
        words = self._readback("overheated").after_commands(READ_CONFIG)
        return [chip for chip, word in enumerate(words) if word & _THERMAL_FLAG]

    def reset_counter(self) -> None:
        """Restart every chip's PWM cycle together."""
        frames = self.require_running()
        if not all(self._field("counter_reset", word) for word in self._config):
            raise ValueError("reset_counter() needs configure(counter_reset=True) first")
        try:
            frames.send(stream.lay_out(self._typecode, [self.command(_RESET_COUNTER)])[0])
        finally:
            frames.resume()

    def _changed_config(self, chip: int | None, fields: dict) -> list[int]:
        words = super()._changed_config(chip, fields)
        if len({self._field("data_latches", word) for word in words}) > 1:
            raise ValueError("data_latches must be the same on every chip, because they share LE")
        return words

    def _write_config(self) -> None:
        segments = self._frame_segments()
        if stream.length(segments) != len(self.frames.buffers[0]):  # the loading mode has changed
            self.frames.pause()
            self.frames.lay_out(segments)
        super()._write_config()

    def _frame_segments(self) -> list[stream.Segment]:
        if self._field("data_latches") == 16:
            return super()._frame_segments()
        return [self.words_then(DATA_LATCH)] * 15 + [self.words_then(GLOBAL_LATCH)]

    def _gclks_per_refresh(self) -> int:
        return self.CYCLE_GCLKS // 64 if self._field("spwm") else self.CYCLE_GCLKS

    def _refreshes_to_take_a_frame(self) -> float:
        return self.CYCLE_GCLKS / self._gclks_per_refresh()  # with auto sync, new data may wait for a whole cycle

    def _row_gclks(self, subperiods: int | None, gclks_while_shifting: int) -> int:
        if subperiods is None or checks.whole("subperiods", subperiods, 1, _SUBPERIODS) == _SUBPERIODS:
            self.steps = self.max_level
            self._steps_per_row = self.CYCLE_GCLKS
            return self.CYCLE_GCLKS
        self._locked["spwm"] = True
        self._check_config(self._config[0], True)
        self.bits = self._dropped_bits = self._wire_shift = 6
        self.steps = _SUBPERIOD_GCLKS - 1  # an output that is on for all 63 would still be on when GCLK stops
        self._steps_per_row = _SUBPERIOD_GCLKS
        return subperiods * _SUBPERIOD_GCLKS
