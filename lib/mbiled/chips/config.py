"""The chips' config registers: their fields, the current that the gain gives, and the Config that follows from both."""

from mbiled import checks
from mbiled.chain import segments
from mbiled.chain.plan import Config
from mbiled.datasheet import datasheet_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.chain import Chain
    from mbiled.chain.plan import Chip, Commands, Plan, Segment
    from mbiled.datasheet import Datasheet

SUBPERIODS = 64  # in a PWM chip's cycle


def raw_names(datasheet: "type[Datasheet]") -> list[str]:
    """The keyword for the whole of each register. A config word has 16 bits for each, with the first lowest."""
    return ["raw"] + [f"raw{2 + index}" for index in range(len(datasheet.LATER_WRITES))]


def field_names(datasheet: "type[Datasheet]") -> tuple[str, ...]:
    """Every keyword that `configure` takes."""
    gains = (["gain", "current_ma"] if datasheet.UNITY_GAIN_MV else ["gain"]) if datasheet.GAIN_BANDS else []
    return tuple(gains + raw_names(datasheet) + sorted(datasheet.FIELDS)) if datasheet.WRITE_COMMANDS else ()


class Register:
    """It knows one chain's supply and Rext. A current below the datasheet's range harms nothing, so it is allowed."""

    def __init__(self, datasheet: "type[Datasheet]", chip: "Chip") -> None:
        self.datasheet, self._chip = datasheet, chip
        self._unity_ma = datasheet.UNITY_GAIN_MV / chip.rext_ohms if isinstance(chip.rext_ohms, (int, float)) else 0
        self._range_ma = datasheet.CURRENT_RANGE_MA[chip.vdd] if chip.has_datasheet else (0, 0)
        # The datasheets round their own examples by half a percent, but nothing may pass the absolute maximum.
        self._most_ma = min(1.005 * self._range_ma[1], datasheet.ABSOLUTE_MAX_MA) if chip.has_datasheet else 0

    def read(self, word: int, name: str) -> object:
        """A field's value; None if the chip has no such field."""
        if name not in self.datasheet.FIELDS:
            return None
        bits, values = self.datasheet.FIELDS[name]
        code = 0
        for bit in bits:
            code = code << 1 | word >> bit & 1
        return values[code]

    def encode(self, fields: dict[str, object]) -> tuple[int, int]:
        """Return the mask of the bits that `fields` name, and the new values of those bits."""
        known = field_names(self.datasheet)
        for name in fields:
            if name not in known:
                whose = f"the {self._chip.name} ({', '.join(known)})" if known else "the " + self._chip.name
                raise checks.blame(name, f"{name} is not an argument or a config field of {whose}", (), TypeError)
        if "gain" in fields and "current_ma" in fields:
            raise checks.blame("gain", "gain and current_ma set the same field; give one of them")
        mask = word = 0
        for name, value in fields.items():
            if name in self.datasheet.FIELDS:
                bits, values = self.datasheet.FIELDS[name]
                code = values.index(checks.choice(name, value, values))
                for index, bit in enumerate(reversed(bits)):
                    mask |= 1 << bit
                    word |= (code >> index & 1) << bit
            elif not name.startswith("raw"):
                mask |= self._gain_words()[-1]
                word |= self._word_for_gain(value) if name == "gain" else self._word_for_current(value)
        for index, name in enumerate(raw_names(self.datasheet)):
            if name in fields:
                shift = 16 * index
                word |= checks.whole(name, fields[name], 0, 0xFFFF) << shift
                if mask >> shift & 0xFFFF:
                    raise checks.blame(name, f"{name} is the whole word; it cannot be given with other fields")
                mask |= 0xFFFF << shift
        return mask, word

    def currents_ma(self, words: "Sequence[int]") -> tuple[float, ...]:
        """Of each chip, or one for all if they are alike. There are none without Rext."""
        different = words if len(set(words)) > 1 else words[:1]
        return tuple(self._unity_ma * self._gain(word) for word in different) if self._unity_ma else ()

    def worst_ma(self, current_ma: float) -> float:
        """What an output may really sink if the gain's formula gives `current_ma`. Every limit is checked by this."""
        if not self.datasheet.TOP_GAIN_MAY_BE_2:
            return current_ma
        # The line through the register table's 100% and 200%, where the formula has 66/65 and 126/65.
        return max(current_ma, (65 * current_ma - 6 * self._unity_ma) / 60)

    def fixed_ma(self, rext_ohms: float) -> float:
        """The current of a chip that has no gain."""
        current_ma = self.datasheet.UNITY_GAIN_MV / rext_ohms
        if current_ma > self._most_ma:
            raise self._too_much(f"rext_ohms={rext_ohms}", current_ma, self._resistor_that_fits(1))
        return current_ma

    def check_current(self, word: int, is_raw: bool) -> None:
        """A raw word is an experiment, and may pass the datasheet's range, but not its absolute maximum."""
        if not self._unity_ma:
            return
        gain = self._gain(word)
        current_ma = self.worst_ma(self._unity_ma * gain)
        if current_ma <= (self.datasheet.ABSOLUTE_MAX_MA if is_raw else self._most_ma):
            return
        cause, worst_gain = f"rext_ohms={self._chip.rext_ohms} at gain={gain:.3f}", current_ma / self._unity_ma
        if current_ma > self._unity_ma * gain:
            cause += f", which the datasheet also gives as {worst_gain:.3f},"
        fitting = self._words_within(self._most_ma) if self.datasheet.GAIN_BANDS else []
        remedy = f"gain={self._gain(fitting[-1]):.3f}" if fitting else self._resistor_that_fits(worst_gain)
        raise self._too_much(cause, current_ma, remedy)

    def _too_much(self, cause: str, current_ma: float, remedy: str) -> Exception:
        limits = f"the {self._chip.name} takes {self._range_ma[0]} to {self._range_ma[1]} mA at vdd={self._chip.vdd}"
        message = f"{cause} gives {current_ma:.1f} mA; {limits}; {remedy} would fit"
        return checks.blame("rext_ohms", message, ("gain", "current_ma", "raw"))

    def _resistor_that_fits(self, gain: float) -> str:
        return f"rext_ohms={int(self.datasheet.UNITY_GAIN_MV * gain / self._most_ma) + 1}"

    def _gain(self, word: int) -> float:
        sheet = self.datasheet
        if not sheet.GAIN_BANDS:
            return 1
        offset, divisor = sheet.GAIN_BANDS[word >> sheet.GAIN_HC_BIT & 1]
        return (offset + 3 * ((word & (1 << sheet.GAIN_HC_BIT) - 1) >> sheet.GAIN_LSB)) / divisor

    def _gain_words(self) -> range:
        return range(0, 2 << self.datasheet.GAIN_HC_BIT, 1 << self.datasheet.GAIN_LSB)

    def _words_within(self, most_ma: float) -> list[int]:
        return [word for word in self._gain_words() if self.worst_ma(self._unity_ma * self._gain(word)) <= most_ma]

    def _word_for_gain(self, gain: object) -> int:
        words = self._gain_words()
        wanted = checks.number("gain", gain, self._gain(words[0]), round(self._gain(words[-1]) + 0.004, 2))
        return min(words, key=lambda word: abs(self._gain(word) - wanted))

    def _word_for_current(self, current_ma: object) -> int:
        name, chip, unity_ma, words = "current_ma", self._chip, self._unity_ma, self._gain_words()
        if not unity_ma:
            raise checks.blame(name, "current_ma needs rext_ohms, the resistor on the chips' R-EXT pin", ("rext_ohms",))
        low_ma, high_ma = self._range_ma
        wanted_ma = checks.number(name, current_ma, 0, high_ma, f" mA on the {chip.name} at vdd={chip.vdd}")
        least_ma, most_ma = int(10 * self._gain(words[0]) * unity_ma) / 10, round(self._gain(words[-1]) * unity_ma, 1)
        checks.number(
            name, current_ma, least_ma, most_ma, f" mA, the reach of the gain with rext_ohms={chip.rext_ohms}"
        )
        # A current that is asked for inside the datasheet's range stays inside it.
        floor_ma = low_ma if wanted_ma >= low_ma else 0
        allowed = [word for word in self._words_within(high_ma) if self._gain(word) * unity_ma >= floor_ma]
        return min(allowed or words, key=lambda word: abs(self._gain(word) * unity_ma - wanted_ma))


def configure(chain: "Chain", chip: object, lane: object, fields: dict[str, object]) -> None:
    plan = chain.plan
    datasheet = datasheet_of(type(chain), plan.chip.variant)
    if not datasheet.WRITE_COMMANDS:
        raise TypeError(f"the {plan.chip.name} has no config register; Rext alone sets its current")
    frames = chain.require_running()
    if frames.pending_config:
        chain.write_config()
    new = changed(datasheet, plan, frames.config, chosen(plan, chip, lane), fields)
    if frames.dim_to_limit(new):  # before the new gain can overload the supply
        chain.wait()
    frames.pending_config = new
    frames.resume()


def reset_counter(chain: "Chain") -> None:
    frames, plan = chain.require_running(), chain.plan
    register = Register(datasheet_of(type(chain), plan.chip.variant), plan.chip)
    if not all(register.read(word, "counter_reset") for word in chain.config):
        raise ValueError("reset_counter() needs configure(counter_reset=True) first")
    try:
        segments.send_commands(frames, plan.commands.reset_counter)
    finally:
        frames.resume()


def chosen(plan: "Plan", chip: object = None, lane: object = None) -> range:
    """The numbers of the chips that are meant: one, a range, one lane's, or all."""
    chips, lanes = plan.shape.chips, plan.shape.lanes
    if lane is not None:
        if chip is not None:
            raise ValueError("give chip or lane, not both: chips are numbered on from lane to lane")
        first = checks.whole("lane", lane, 0, lanes - 1) * chips
        return range(first, first + chips)
    if chip is None:
        return range(chips * lanes)
    if isinstance(chip, range):
        return chip
    first = checks.whole("chip", chip, 0, chips * lanes - 1, ("chips", "sdi"))
    return range(first, first + 1)


def changed(datasheet: "type[Datasheet]", plan: "Plan", old: Config, chips: range, fields: dict[str, object]) -> Config:
    """Return `old` with these fields changed on these chips."""
    register = Register(datasheet, plan.chip)
    words = list(old.words or [datasheet.DEFAULT_CONFIG] * (plan.shape.chips * plan.shape.lanes))
    mask, bits = register.encode(fields)
    for index in chips:
        words[index] = words[index] & ~mask | bits
    for word in {words[index] for index in chips}:
        _check(register, plan, old, word, "raw" in fields)
    if len({register.read(word, "data_latches") for word in set(words)}) > 1:
        raise checks.blame("data_latches", "data_latches must be the same on every chip, because they share LE")

    currents_ma = register.currents_ma(words) or old.currents_ma
    rates, frame = (old.refresh_hz, old.cycle_hz, old.darkening_us), (old.segments, old.segment_order)
    if datasheet.FAMILY == "pwm":
        rates = rates if plan.timing.loops else _unscanned_rates(register, plan, old, words)
        data_latches = register.read(words[0], "data_latches")
        rows = plan.shape.rows * plan.grey.subframes
        frame = pwm_frame(plan.commands, plan.data_sm.packed, plan.shape.chips, rows, data_latches)
    return Config(
        words=tuple(words),
        locked=old.locked,
        locked_bits=old.locked_bits,
        currents_ma=currents_ma,
        current_span=old.current_span,
        worst_ma=register.worst_ma(max(currents_ma or (0,))),
        refresh_hz=rates[0],
        cycle_hz=rates[1],
        darkening_us=rates[2],
        segments=frame[0],
        segment_order=frame[1],
    )


def pwm_frame(
    commands: "Commands", packed: bool, chips: int, rows: int, data_latches: object
) -> "tuple[tuple[Segment, ...], bytes]":
    """A Config's `segments` and `segment_order`. A row is 16 words for each chip, and then the command to show them."""
    take, show = commands.load
    scanned = rows > 1
    if data_latches == 15:
        ending = [segments.words_then(packed, chips, show)]
    else:  # a scan's two handshakes lie before and after its commands
        ending = [segments.words_then(packed, chips, take, scanned)]
        if scanned and commands.reset_counter:
            ending += [segments.command(packed, show), segments.command(packed, commands.reset_counter[0], True)]
        else:
            ending.append(segments.command(packed, show, scanned))
    row = bytes(15) + bytes(range(1, len(ending) + 1))
    return tuple([segments.words_then(packed, chips, take)] + ending), row * rows


def _unscanned_rates(register: Register, plan: "Plan", old: Config, words: "Sequence[int]") -> tuple[float, float, int]:
    """A Config's `refresh_hz`, `cycle_hz` and `darkening_us`."""
    cycle_hz = old.cycle_hz
    if not plan.timing.sync:
        doubled = all(register.read(word, "gclk_double") for word in set(words))
        cycle_hz = dict(plan.timing.clocks_hz)["gclk"] * (2 if doubled else 1) / register.datasheet.CYCLE_GCLKS
    refresh_hz = cycle_hz * (1 if register.read(words[0], "spwm") is False else SUBPERIODS)
    may_wait_a_cycle = "auto_sync" in register.datasheet.FIELDS
    return refresh_hz, cycle_hz, int(1e6 / cycle_hz) + 1 if may_wait_a_cycle else 0


def _check(register: Register, plan: "Plan", old: Config, word: int, is_raw: bool) -> None:
    for name, value in old.locked:
        # A raw word may be meant for another die, which has other fields in gclk_shift's bits.
        if register.read(word, name) != value and not (is_raw and name == "gclk_shift"):
            kind = "synchronised" if plan.timing.sync else "scanned"
            raise checks.blame("raw" if is_raw else name, f"{name} must stay {value} on this {kind} chain")
    if register.read(word, "gclk_double") and not is_raw:
        _, _, _, limit_hz = register.datasheet.CLOCK_LIMITS[plan.chip.vdd]
        gclk_hz = dict(plan.timing.clocks_hz)["gclk"]
        if gclk_hz > limit_hz:
            limit = f"{limit_hz / 1e6:.1f} MHz at vdd={plan.chip.vdd}"
            raise checks.blame("gclk_double", f"gclk_double needs a GCLK of at most {limit}; gclk_hz is {gclk_hz}")
    register.check_current(word, is_raw)
    if old.locked_bits and (word ^ old.words[0]) & old.locked_bits:
        places = [bit for bit in range(16) if old.locked_bits >> bit & 1]
        wanted = f"0x{old.words[0] & old.locked_bits:04X} in its bits {places[-1]} to {places[0]}"
        reason = f"for rows={plan.shape.rows} and bits={plan.grey.bits}"
        raise checks.blame("raw", f"raw must have {wanted}, {reason}", ("rows", "bits"))
