"""A whole LED board: one chain of chips on each data line, and row switches."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .chain import SUPPLIES_V, Chain, Floats, Ints, Pins
from .grey_clock import next_rise_ps
from .mbi5031 import MBI5031
from .mbi5035 import MBI5035
from .mbi5042 import MBI5042
from .mbi5043 import MBI5043
from .mbi6023 import MBI6023
from .readings import Readings
from .rows import NEVER_PS, RowSwitches
from .violations import Log, Violation

CHIPS: dict[str, type[Chain]] = {
    "MBI5042": MBI5042,
    "MBI5043": MBI5043,
    "MBI5031": MBI5031,
    "MBI5035": MBI5035,
    "MBI6023": MBI6023,
}

_Number = TypeVar("_Number", int, float)


class Display:
    """A `Device` that turns pin edges into light, and records what breaks the datasheet instead of raising.

    Arrays of LEDs are flat: index = (row × lanes + lane) × channels + channel. Questions about light take any time
    from the latest pin event on, and assume that nothing happens in between; asking changes nothing.

    `enable` is a GPIO that switches the board's power, and rests at its off level.

    `check_timing=False` suits an emulator whose edges come in the right order at the wrong times: it leaves the
    protocol checks on. The remaining keywords are the fields of `Readings`.
    """

    def __init__(
        self,
        chip: str,
        chips: int,
        *,
        sdi: int | Sequence[int],
        clock: int,
        le: int | None = None,
        gclk: int | None = None,
        oe: int | None = None,
        sdo: int | Sequence[int] | None = None,
        vdd: float = 3.3,
        rext_ohms: float | Sequence[float] | None = None,
        rows: int = 1,
        row_pins: Sequence[int] = (),
        row_select: str = "binary",
        row_active_low: bool = False,
        row_off_ns: float = 0,
        enable: int | None = None,
        enable_active_low: bool = False,
        check_timing: bool = True,
        **readings: Any,
    ) -> None:
        if chip not in CHIPS:
            raise ValueError(f"chip must be one of {', '.join(CHIPS)}, not {chip!r}")
        if chips < 1:
            raise ValueError(f"chips must be 1 or more, not {chips!r}")
        if vdd not in SUPPLIES_V:
            raise ValueError(f"vdd must be one of {SUPPLIES_V}, not {vdd!r}")
        model = CHIPS[chip]
        resistors_ohms = _several(model.REXT_20MA_OHMS if rext_ohms is None else rext_ohms)
        if len(resistors_ohms) not in (1, model.REXT_PINS):
            raise ValueError(f"the {chip} has {model.REXT_PINS} Rext, but rext_ohms is {rext_ohms!r}")
        sdi_pins, sdo_pins = _several(sdi), _several(sdo)
        _check_pins(model, sdi_pins, sdo_pins, {"le": le, "gclk": gclk, "oe": oe}, (clock, enable, *row_pins))

        self._readings = Readings(**readings)
        self._log = Log(check_timing)
        self._gclk = gclk
        self._sdo_pins = sdo_pins
        self._time_ps = 0  # of the latest event
        shared = [_mask(pin) for pin in (clock, le, gclk, oe)]
        self.lanes = [
            model(
                chips,
                Pins._make((_mask(pin), *shared, _mask(*sdo_pins[lane : lane + 1]))),
                vdd,
                resistors_ohms,
                self._readings,
                self._log,
            )
            for lane, pin in enumerate(sdi_pins)
        ]
        self._row_count = rows
        self._rows = RowSwitches(
            rows, tuple(row_pins), row_select, row_active_low, round(row_off_ns * 1000), self._outputs_on_ps
        )

        self.input_mask = _mask(*sdi_pins, clock, le, gclk, oe, enable, *row_pins)
        self.output_mask = _mask(*sdo_pins)
        self.pull_up_mask = _mask(oe) | self._rows.resting_levels | (_mask(enable) if enable_active_low else 0)

        self._levels = self.pull_up_mask
        self._enable_mask = _mask(enable)
        self._enable_level = self._off_level = self._levels & self._enable_mask
        self._gclk_wave_ps: tuple[int, int, int] | None = None  # the start, high and low times of a running wave
        self._asleep = False  # the chips have no supply, or have not had it for long enough
        self._wake_ps = NEVER_PS
        if enable is not None:
            self._switch_power(0)

        self.violations = self._log.violations
        self.warnings = self._log.warnings
        self.frames = 0  # global latches, good packets or LE pulses
        self.on_latch: Callable[[int], object] | None = None  # called with the time, once all lanes have the frame

    def pins_changed(self, time_ps: int, levels: int) -> None:
        self._time_ps = time_ps
        rows = self._rows
        if time_ps >= rows.next_opening_ps:
            rows.open_switches(time_ps)
        if levels & rows.mask != rows.levels:
            rows.pins_changed(time_ps, levels)
        if levels & self._enable_mask != self._enable_level:
            self._enable_level = levels & self._enable_mask
            self._switch_power(time_ps)
        if self._asleep and not self._wake(time_ps):
            self._levels = levels
            return
        self._levels = levels
        latched = False
        for lane in self.lanes:
            if lane.pins_changed(time_ps, levels):
                latched = True
        if latched:
            self.frames += 1
            if self.on_latch:
                self.on_latch(time_ps)

    def clock_started(self, pin: int, time_ps: int, high_ps: int, low_ps: int) -> None:
        if pin == self._gclk:
            self._advance(time_ps)
            self._gclk_wave_ps = time_ps, high_ps, low_ps
            if self._asleep:
                self._prepare_to_wake()
                return
            for lane in self.lanes:
                lane.gclk_started(time_ps, high_ps, low_ps)
        elif self.input_mask >> pin & 1:
            self._log.record(Violation("pin of a free-running clock", pin, "GCLK only", time_ps))

    def clock_stopped(self, pin: int, time_ps: int) -> None:
        if pin == self._gclk:
            self._advance(time_ps)
            self._gclk_wave_ps = None
            if self._asleep:
                self._prepare_to_wake()
                return
            for lane in self.lanes:
                lane.gclk_stopped(time_ps)

    def outputs(self, time_ps: int) -> int:
        return sum(lane.sdo(time_ps) << pin for lane, pin in zip(self.lanes, self._sdo_pins, strict=False))

    @property
    def levels(self) -> list[int]:
        """The latched levels: index = lane × channels + channel."""
        return [level for lane in self.lanes for level in lane.levels]

    @property
    def configs(self) -> list[int]:
        """The configuration words, nearest chip first, lane by lane."""
        return [config for lane in self.lanes for config in lane.configs]

    @property
    def powered(self) -> bool:
        """Whether the enable pin, if there is one, is on."""
        return not self._enable_mask or self._enable_level != self._off_level

    @property
    def selected_rows(self) -> list[int]:
        return list(self._rows.selected)

    @property
    def cycle_ps(self) -> int | None:
        """The length of a whole PWM cycle at the clock's latest rate, without pauses; None if no clock has run."""
        return max((lane.cycle_ps for lane in self.lanes if lane.cycle_ps is not None), default=None)

    def counter_phases(self, time_ps: int) -> list[int]:
        """Return each chip's count within its PWM cycle, in the order of `configs`. It is 0 between whole cycles."""
        self._check_not_past(time_ps)
        return [phase for lane in self.lanes for phase in lane.counter_phases(time_ps)]

    def on_time_ps(self, time_ps: int) -> Ints:
        """Return how long each LED has conducted since power-on. An open LED counts as always having been open."""
        self._check_not_past(time_ps)
        return (self._rows.on_time_ps(time_ps) * self._intact()).ravel()

    def lit(self, time_ps: int) -> NDArray[np.bool_]:
        """Return which LEDs conduct at that instant."""
        return self.on_time_ps(time_ps + 1) > self.on_time_ps(time_ps)

    def current_ma(self) -> Floats:
        """Return what each LED carries while it conducts."""
        return np.tile(np.concatenate([lane.current_ma() for lane in self.lanes]) * self._intact(), self._row_count)

    def _advance(self, time_ps: int) -> None:
        self._time_ps = time_ps
        self._rows.open_switches(time_ps)
        if self._asleep:
            self._wake(time_ps)

    def _check_not_past(self, time_ps: int) -> None:
        if time_ps < self._time_ps:
            raise ValueError(f"time_ps must not be before the latest event, at {self._time_ps}, but is {time_ps}")

    def _switch_power(self, time_ps: int) -> None:
        self._rows.set_power(time_ps, self.powered)
        if self._readings.enable_switches == "chips":
            self._asleep = True
            self._wake_ps = time_ps + round(self._readings.power_up_ms * 1e9) if self.powered else NEVER_PS
            for lane in self.lanes:
                lane.power_cycle(time_ps)
            self._prepare_to_wake()

    def _prepare_to_wake(self) -> None:
        """Put the chips as they will be on waking if GCLK carries on as it is, so that the future can be asked for."""
        if not self.powered:
            return
        for lane in self.lanes:
            lane.power_cycle(self._wake_ps)
            if self._gclk_wave_ps:
                start_ps, high_ps, low_ps = self._gclk_wave_ps
                lane.gclk_started(next_rise_ps(start_ps, high_ps + low_ps, self._wake_ps), high_ps, low_ps)

    def _wake(self, time_ps: int) -> bool:
        """Return whether the chips are listening by now."""
        if time_ps >= self._wake_ps:
            self._asleep = False
            for lane in self.lanes:
                lane.wake(self._levels)
        return not self._asleep

    def _outputs_on_ps(self, time_ps: int) -> Ints:
        return np.concatenate([lane.on_time_ps(time_ps) for lane in self.lanes])

    def _intact(self) -> NDArray[np.bool_]:
        intact = np.ones((len(self.lanes), self.lanes[0].channels), np.bool_)
        for lane, leds in zip(self.lanes, intact, strict=True):
            leds[list(lane.open_leds)] = False
        return intact.ravel()


def _several(value: _Number | Sequence[_Number] | None) -> tuple[_Number, ...]:
    if value is None:
        return ()
    return tuple(value) if isinstance(value, Sequence) else (value,)


def _mask(*pins: int | None) -> int:
    return sum(1 << pin for pin in pins if pin is not None)


def _check_pins(
    model: type[Chain],
    sdi: Sequence[int],
    sdo: Sequence[int],
    controls: dict[str, int | None],
    others: Sequence[int | None],
) -> None:
    for name, pin in controls.items():
        if (pin is not None) != (name in model.CONTROL_PINS):
            raise ValueError(f"the {model.NAME} {'needs' if pin is None else 'has no'} {name}")
    if not sdi:
        raise ValueError("sdi must name at least one pin")
    most_sdo = len(sdi) if model.HAS_SDO else 0
    if len(sdo) > most_sdo:
        raise ValueError(f"sdo must name at most {most_sdo} pins on this board, not {len(sdo)}")
    pins = [pin for pin in (*sdi, *sdo, *controls.values(), *others) if pin is not None]
    for pin in pins:
        if pins.count(pin) > 1:
            raise ValueError(f"GPIO {pin} is given twice")
