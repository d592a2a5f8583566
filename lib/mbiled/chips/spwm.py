"""The family with its own PWM, a grey-scale clock and commands counted in DCLKs: MBI5042, MBI5043, MBI5031."""

from mbiled import assembled, checks
from mbiled.chips import clocks, register, stream
from mbiled.chips.chain import Chain
from mbiled.ports import port
from mbiled.ports.setup import Setup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

# Commands: the number of clocks while LE is high ("Control Command" in each sheet).
DATA_LATCH = 1
GLOBAL_LATCH = 3
READ_CONFIG = 5
WRITE_CONFIG = 11

_SEGMENT_CYCLES = 11  # what commands.pio spends on a segment, beside its bits


class SpwmChain(Chain):
    """`fields` are those of `configure`, and apply before the first frame."""

    # By VDD: DCLK in Hz, tPD0 + tSU0 in ns, GCLK in Hz, doubled GCLK in Hz.
    CLOCK_LIMITS: dict[float, tuple[int, int, int, int]] = {}
    GCLK_PULSE_NS: dict[float, int] = {}  # by VDD
    DEFAULT_CONFIG = 0
    READ_ONLY_BITS = 0
    GAIN_LSB = 0
    GAIN_BANDS: tuple = ()
    UNITY_GAIN_MV = 0.0  # output current times Rext, at a gain of 1
    CYCLE_GCLKS = 0
    BEFORE_WRITE: tuple = ()  # commands that must come before a config write
    AFTER_ROW_LATCH: tuple = ()  # commands that follow each global latch of a scan
    SCAN_FIELDS: dict[str, object] = {}  # what scanning needs, and `configure` then may not change

    _steps_per_row = 1  # the stored level that would keep an LED on for all of its row's GCLKs

    def __init__(
        self,
        chips: int,
        *,
        sdi: object,
        dclk: object,
        le: object,
        gclk: object,
        sdo: object = None,
        dclk_hz: float = clocks.DEFAULT_HZ,
        gclk_hz: float = clocks.DEFAULT_HZ,
        vdd: float = 3.3,
        rext_ohms: float | None = None,
        rows: int = 1,
        row_pins: object = None,
        row_select: str = "binary",
        row_active_low: bool = False,
        blanking_us: float = 2,
        subperiods: int | None = None,
        **fields: object,
    ) -> None:
        super().__init__(chips, sdi, sdo, vdd, rows)
        pin = self._pins.one
        dclk_pin, le_pin, gclk_pin = pin("dclk", dclk), pin("le", le), pin("gclk", gclk)
        if rext_ohms is not None:
            self.rext_ohms = checks.number("rext_ohms", rext_ohms, 10, 100_000)
        rated_hz, handover_ns, gclk_limit_hz, _ = self.CLOCK_LIMITS[self.vdd]
        whose = f"{chips} x {type(self).__name__} at vdd={self.vdd}"
        divider = clocks.divider("dclk_hz", dclk_hz, clocks.data_limit_hz(chips, rated_hz, handover_ns), whose)
        self.dclk_hz = port.system_hz() // (2 * divider)
        # A scan's GCLK may take an odd number of system clocks, unless both of its edges count.
        gclk_step = 1 if self.rows > 1 and not self._doubles_gclk(fields) else 2
        gclk_cycles = gclk_step * clocks.divider("gclk_hz", gclk_hz, gclk_limit_hz, whose, gclk_step)
        gclk_cycles = max(gclk_cycles, 2 * clocks.cycles_in(self.GCLK_PULSE_NS[self.vdd]))  # for the shorter half
        self.gclk_hz = port.system_hz() // gclk_cycles

        self._locked: dict[str, object] = {}
        self._config = [self.DEFAULT_CONFIG] * (self.chips * self.lanes)
        if self.rows > 1 or row_pins is not None:
            self._scan(row_pins, row_select, row_active_low, blanking_us, gclk_pin)
            self._config = self._changed_config(None, self.SCAN_FIELDS)
            self._locked = dict(self.SCAN_FIELDS)
        elif subperiods is not None:
            raise ValueError("subperiods is for scanning; it needs rows and row_pins")
        self._config = self._changed_config(None, fields)

        if self._rows:
            partner = self._plan_scan(divider, gclk_pin, gclk_cycles, subperiods)
        else:
            partner = Setup(assembled.GCLK, gclk_cycles // 2, gclk_pin)
            self.steps = self.max_level
            self.step_duty = 1 / self.CYCLE_GCLKS
            self.frame_hz = port.system_hz() / (divider * (self._shift_cycles() + 32 + _SEGMENT_CYCLES))
        data = Setup(
            assembled.COMMANDS,
            divider,
            dclk_pin,
            out_pins=self._sdi,
            set_pin=le_pin,
            in_pins=self._sdo,
            typecode=self._typecode,
            pull_bits=16,
            loops=self.rows > 1,
        )
        self._start(data, partner, self._frame_segments(), self.chips)

    @property
    def config(self) -> list[int]:
        """The word last written to each chip, nearest first, lane after lane."""
        return list(self._config)

    def configure(self, chip: int | None = None, **fields: object) -> None:
        """Change the named fields on every chip, or on number `chip` (lane * chips + place in the chain)."""
        frames = self.require_running()
        words = self._changed_config(chip, fields)
        try:
            self._config = words
            frames.config_changes += 1
            if frames.meter and frames.meter.scale() < frames.scale:  # dim first what the new gain would overload
                frames.show(frames.meter)
                self.wait()
            self._write_config()
        except BaseException:
            frames.owed = self._write_config
            raise
        finally:
            frames.resume()

    def read_config(self) -> list[int]:
        """Read each chip's config word through SDO, nearest first, lane after lane."""
        return self._readback("read_config").after_commands(READ_CONFIG)

    def output_ma(self, index: int = 0) -> float | None:
        if self.rext_ohms is None:
            return None
        return self._current_ma(self._config[index // 16 % len(self._config)])

    def current_groups(self) -> "Iterator[tuple[int, int, int, int]]":
        lane_slots = self._length // self.lanes
        for chip in range(len(self._config)):
            lane, place = divmod(chip, self.chips)
            yield 16 * chip, lane * lane_slots + self.chips - 1 - place, (lane + 1) * lane_slots, self.chips

    @property
    def refresh_hz(self) -> float:
        return self.frame_hz if self._rows else self.gclk_hz / self._gclks_per_refresh()

    def command(self, le_clocks: int, meet: bool = False) -> stream.Segment:
        """A command on its own, padded in front to 16 clocks."""
        zeros = (0,) * stream.elements(self._typecode, 1)
        return (stream.header(16 - le_clocks, stream.SHIFT + le_clocks) + zeros + (int(meet),), 0, ())

    def words_then(self, le_clocks: int, meet: bool = False) -> stream.Segment:
        """A word for each chip, with a command over the last bits."""
        before = stream.header(16 * self.chips - le_clocks, stream.SHIFT + le_clocks)
        return (before, stream.elements(self._typecode, self.chips), (int(meet),))

    def _gclks_per_refresh(self) -> int:
        raise NotImplementedError

    def _row_gclks(self, subperiods: int | None, gclks_while_shifting: int) -> int:
        """Settle the grey depth of a scan, and return the GCLKs that each row gets."""
        raise NotImplementedError

    def _field(self, name: str, word: int | None = None) -> object:
        return name in self.FIELDS and register.read(self._config[0] if word is None else word, self.FIELDS[name])

    def _doubles_gclk(self, fields: dict) -> bool:
        return bool(self._field("gclk_double", register.changes(self, fields)[1]))

    def _current_ma(self, word: int) -> float:
        return self.UNITY_GAIN_MV * register.gain(self, word) / self.rext_ohms

    def _changed_config(self, chip: int | None, fields: dict) -> list[int]:
        words = list(self._config)
        chosen: Any = range(len(words)) if chip is None else (checks.whole("chip", chip, 0, len(words) - 1),)
        mask, bits = register.changes(self, fields)
        for index in chosen:
            words[index] = words[index] & ~mask | bits
        for word in {words[index] for index in chosen}:
            self._check_config(word, "raw" in fields)
        return words

    def _check_config(self, word: int, is_raw: bool) -> None:
        for name, value in self._locked.items():
            if self._field(name, word) != value and not (is_raw and name == "gclk_shift"):
                raise ValueError(f"{name} must stay {value} on this scanned chain")
        limit_hz = self.CLOCK_LIMITS[self.vdd][3]
        if self._field("gclk_double", word) and self.gclk_hz > limit_hz and not is_raw:
            limit = f"{limit_hz / 1e6:.1f} MHz at vdd={self.vdd}"
            raise ValueError(f"gclk_double needs a GCLK of at most {limit}; gclk_hz is {self.gclk_hz}")
        if self.rext_ohms is not None and not is_raw:
            cause = f"rext_ohms={self.rext_ohms} at gain={register.gain(self, word):.3f}"
            self._check_current(cause, self._current_ma(word))

    def _write_config(self) -> None:
        segments = [self.command(le_clocks) for le_clocks in self.BEFORE_WRITE] + [self.words_then(WRITE_CONFIG)]
        farthest_first: list[int] = []
        for first in range(0, len(self._config), self.chips):
            farthest_first.extend(reversed(self._config[first : first + self.chips]))
        self.frames.send(stream.message(self._typecode, segments, farthest_first, self.lanes))
        self.frames.owed = None

    def _initialise_chips(self) -> None:
        # Chips that kept their power through a reset of the board may be in mid-frame. The first dark frame's
        # global latch puts their word count right, and the second then lands whole.
        self._write_config()
        self.show()
        super()._initialise_chips()

    def _shift_cycles(self) -> int:
        return 16 * (32 * self.chips + _SEGMENT_CYCLES)

    def _frame_segments(self) -> list[stream.Segment]:
        scanned = self.rows > 1
        commands = (GLOBAL_LATCH,) + (self.AFTER_ROW_LATCH if scanned else ())
        segments = [self.words_then(DATA_LATCH)] * 15 + [self.words_then(DATA_LATCH, scanned)]
        segments += [self.command(le_clocks, scanned and le_clocks == commands[-1]) for le_clocks in commands]
        return segments * self.rows

    def _plan_scan(self, divider: int, gclk_pin: int, gclk_cycles: int, subperiods: int | None) -> Setup:
        rows: Any = self._rows
        gclk_cycles = rows.reachable_gclk_cycles(gclk_cycles)
        self.gclk_hz = port.system_hz() // gclk_cycles
        if "gclk_double" in self.FIELDS:
            self._locked["gclk_double"] = self._field("gclk_double")
        shift_cycles = divider * self._shift_cycles()
        gclks = self._row_gclks(subperiods, shift_cycles // gclk_cycles)
        latch_cycles = divider * (1 + len(self.AFTER_ROW_LATCH)) * (32 + _SEGMENT_CYCLES)
        setup = rows.count_gclks(gclk_pin, gclk_cycles, gclks, divider, shift_cycles, latch_cycles)
        self.frame_hz = port.system_hz() / rows.frame_cycles
        self.step_duty = gclks * gclk_cycles / rows.frame_cycles / self._steps_per_row
        return setup
