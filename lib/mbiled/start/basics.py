"""The arguments that all families share, and the parts of a Plan that they all make in the same way."""

from mbiled import checks
from mbiled.chain import segments
from mbiled.chain.plan import MAX_CHIPS, Chip, Commands, Config, Grey, Memory, Plan, Shape, Timing, WireOrder
from mbiled.chips.config import Register, field_names
from mbiled.datasheet import datasheet_of
from mbiled.memory import ITEM_BYTES
from mbiled.start import clocks, pins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.chain.plan import Pulses, Scan, Segment, Setup
    from mbiled.datasheet import Datasheet
    from mbiled.start.program import Program

    Pin = int | object  # a GPIO's number, or the runtime's pin object

# Groups of the arguments below, for each family's KEYS.
OTHER_PINS = ("enable", "enable_active_low", "hold_high", "hold_low")
ROW_KEYS = ("rows", "row_pins", "row_select", "row_active_low", "blanking_us")
KEYS = ("sdi", "sdo", "vdd", "rext_ohms") + OTHER_PINS + ROW_KEYS

SUBFRAMES = (1, 2, 4, 8, 16)

_MAX_CHANNELS = 65535
# The most positions in a chunk. Longer chunks take RAM, and shorter ones take time.
_PACKED_POSITIONS = 768
_TRANSPOSED_POSITIONS = 128


class Basics:
    """`control_pins` are the family's own, such as dclk, le and gclk. The first is the data clock."""

    def __init__(
        self,
        driver: "type[Datasheet]",
        variant: tuple[tuple[str, object], ...],
        control_pins: list[tuple[str, object]],
        chips: object,
        *,
        sdi: "Pin | Sequence[Pin]",
        sdo: "Pin | Sequence[Pin] | None" = None,
        enable: "Pin | None" = None,
        enable_active_low: bool = False,
        hold_high: "Pin | Sequence[Pin] | None" = None,
        hold_low: "Pin | Sequence[Pin] | None" = None,
        vdd: float | None = None,
        rext_ohms: "float | Sequence[float] | None" = None,
        rows: int = 1,
        row_pins: "Pin | Sequence[Pin] | None" = None,
        row_select: str = "binary",
        row_active_low: bool = False,
        blanking_us: float = 2,
    ) -> None:
        self.datasheet = datasheet = datasheet_of(driver, variant)
        self.chips = checks.whole("chips", chips, 1, MAX_CHIPS)
        supplies = sorted(datasheet.CLOCK_LIMITS)
        self.vdd = supplies[0] if vdd is None else checks.choice("vdd", vdd, supplies)
        self.rows = checks.whole("rows", rows, 1, 32)
        # rows.py checks these, if the chain is scanned.
        self.row_pins, self.row_select, self.row_active_low = row_pins, row_select, row_active_low
        self.blanking_us = blanking_us

        self.pinout = pinout = pins.Pinout()
        self.lanes = len(pinout.add_group("sdi", sdi, pins.MAX_LANES))
        if sdo is not None and not pins.are_consecutive(pinout.add_group("sdo", sdo, self.lanes, ("sdi",))):
            raise checks.refusal("sdo", sdo, "consecutive GPIOs in rising order, such as (8, 9, 10)")
        pinout.enable_active_low = checks.flag("enable_active_low", enable_active_low)
        if enable is not None:
            pinout.add("enable", enable)
        elif enable_active_low:
            raise checks.blame("enable_active_low", "enable_active_low needs enable, the pin", ("enable",))
        self.lane_channels = self.chips * datasheet.outputs
        self.channels = self.lane_channels * self.lanes * self.rows
        if self.channels > _MAX_CHANNELS:
            message = f"chips, lanes and rows make {self.channels} channels; the most is {_MAX_CHANNELS}"
            raise checks.blame("chips", message)
        for name, held in (("hold_high", hold_high), ("hold_low", hold_low)):
            if held is not None and held not in ([], ()):
                pinout.add_group(name, held, 29)
        for name, pin in control_pins:
            pinout.add(name, pin)
        self.clock_name = control_pins[0][0]

        rext_ohms = _checked_rext(rext_ohms, datasheet.FAMILY == "packet")
        config_fields = " ".join(field_names(datasheet))
        self.chip = Chip(driver.__name__, variant, self.vdd, rext_ohms, bool(datasheet.UNITY_GAIN_MV), config_fields)
        self.register = Register(datasheet, self.chip)
        self.whose_limit = f"{self.chips} x {self.chip.name} at vdd={self.vdd}"  # for messages

    def data_divider(self, wanted_hz: object) -> int:
        """In a chain, a period must also cover one chip's SDO delay and the next one's setup time."""
        rated_hz, handover_ns = self.datasheet.CLOCK_LIMITS[self.vdd][:2]
        limit_hz = rated_hz if self.chips == 1 else min(rated_hz, 1_000_000_000 // handover_ns)
        return clocks.divider(self.clock_name + "_hz", wanted_hz, limit_hz, self.whose_limit)

    def data_setup(self, program: "Program", divider: int, packed_bits: int, loops: bool = False) -> "Setup":
        """The data programs are written for one lane, with `packed_bits` clocks in each element. 0 is never to pack."""
        pinout, sdi = self.pinout, self.pinout["sdi"]
        # Side-set overrules `out`, and a plain chip's LE is low while data is shifted.
        harmless = (self.clock_name, "le") if self.datasheet.FAMILY == "plain" else (self.clock_name,)
        packed, tracks = bool(packed_bits) and self.lanes == 1, max(sdi) - min(sdi) + 1
        typecode = "H" if packed or 8 < tracks <= 16 else "B" if tracks <= 8 else "I"
        if not packed:
            program.set_widths("field", 8 * ITEM_BYTES[typecode])
            program.set_widths("lanes", tracks)
        return program.setup(
            divider,
            pinout[self.clock_name][0],
            out_pins=sdi,
            driven_gaps=pinout.among("sdi", harmless, "PIO would overwrite it at every clock"),
            set_pin=pinout["le"][0] if pinout["le"] else None,
            in_pins=pinout["sdo"],
            typecode=typecode,
            pull_bits=packed_bits if packed else tracks,
            packed=packed,
            loops=loops,
        )

    def grey(
        self,
        max_level: int,
        bits: int,
        steps: int,
        step_duty: float,
        dropped_bits: int = 0,
        wire_shift: int = 0,
        subframes: int = 1,
    ) -> Grey:
        duty = self.rows * steps * step_duty
        return Grey(max_level, bits, dropped_bits, steps, step_duty, duty, wire_shift, subframes)

    def timing(
        self, data_sm: "Setup", frame_hz: float, gclk_cycles: int = 0, sync: bool = False, self_scans: bool = False
    ) -> Timing:
        system_hz = clocks.system_hz()
        clocks_hz = [(self.clock_name, system_hz // (2 * data_sm.divider))]
        if gclk_cycles:
            clocks_hz.append(("gclk", system_hz // gclk_cycles))
        return Timing(system_hz, tuple(clocks_hz), frame_hz, sync, data_sm.loops and not self_scans, self_scans)

    def commands(
        self,
        *,
        counts_le: bool,
        load: tuple[int, ...] = (),
        reset_counter: tuple[int, ...] = (),
        reset: tuple[int, ...] = (),
        redisplay: tuple[int, ...] = (),
    ) -> Commands:
        datasheet = self.datasheet
        doubling = self.register.encode({"gclk_double": True})[0] if "gclk_double" in datasheet.FIELDS else 0
        first = datasheet.WRITE_COMMANDS
        return Commands(
            counts_le=counts_le,
            writes=tuple(first[:-1] + (last,) for last in first[-1:] + datasheet.LATER_WRITES),
            write_follows_words=datasheet.WRITE_FOLLOWS_WORDS,
            reads=datasheet.READ_COMMANDS,
            read_only_bits=datasheet.READ_ONLY_BITS,
            counting_bits=doubling,
            load=load,
            reset_counter=reset_counter,
            reset=reset,
            redisplay=redisplay,
            open_led_test=datasheet.OPEN_LED_TEST,
        )

    def config(
        self,
        frame: "tuple[tuple[Segment, ...], bytes]",
        refresh_hz: float,
        cycle_hz: float,
        darkening_us: int,
        *,
        words: "Sequence[int]" = (),
        locked: dict[str, object] | None = None,
        locked_bits: int = 0,
        measured_ma: float | None = None,
    ) -> Config:
        """The Config before the user's fields are applied. `frame` is its `segments` and `segment_order`."""
        rext_ohms = self.chip.rext_ohms if self.chip.has_datasheet else None
        resistors = rext_ohms if isinstance(rext_ohms, tuple) else () if rext_ohms is None else (rext_ohms,)
        currents_ma = () if self.datasheet.GAIN_BANDS else tuple(self.register.fixed_ma(ohms) for ohms in resistors)
        if measured_ma is not None:
            if self.datasheet.GAIN_BANDS:
                raise checks.blame("measured_ma", "measured_ma is for chips that have no gain; give rext_ohms instead")
            if self.chip.rext_ohms is not None:
                raise checks.blame("measured_ma", "measured_ma takes the place of rext_ohms; give one of them")
            currents_ma = (checks.number("measured_ma", measured_ma, 0.1, 100),)
        return Config(
            words=tuple(words),
            locked=tuple(sorted((locked or {}).items())),
            locked_bits=locked_bits,
            currents_ma=currents_ma,
            current_span=1 if len(resistors) > 1 else self.datasheet.outputs,
            worst_ma=max(currents_ma or (0,)),
            refresh_hz=refresh_hz,
            cycle_hz=cycle_hz,
            darkening_us=darkening_us,
            segments=frame[0],
            segment_order=frame[1],
        )

    def wire_order(
        self, data_sm: "Setup", by_output: bool, planes: int, word_step: int, plane_step: int = 1, one_run: bool = False
    ) -> WireOrder:
        """Cut the frame into chunks. A run is one output of every chip, or else every output of some chips.

        Chunks of only `one_run` save a little RAM, and cost a little time.
        """
        outputs, positions_in_all = self.datasheet.outputs, self.rows * self.lane_channels
        most = _PACKED_POSITIONS if data_sm.packed else _TRANSPOSED_POSITIONS
        run = self.chips if by_output else outputs * _largest_divisor(self.chips, most // outputs)
        positions = run if one_run else run * _largest_divisor(positions_in_all // run, most // run)
        lane_tracks = bytes(number - min(data_sm.out_pins) for number in data_sm.out_pins)
        return WireOrder(
            tracks=max(lane_tracks) + 1,
            lane_tracks=lane_tracks,
            by_output=by_output,
            run=run,
            positions=positions,
            chunks=positions_in_all // positions,
            planes=planes,
            plane_step=plane_step,
            word_step=1 if data_sm.packed else word_step,
        )

    def plan(
        self,
        *,
        grey: Grey,
        timing: Timing,
        order: WireOrder,
        data_sm: "Setup",
        scan: "Scan | None",
        commands: Commands,
        config: Config,
        remedy: str,
        pulses: "Pulses | None" = None,
    ) -> Plan:
        """Add up the RAM, and put the parts together. The buffers are sized for this `config`'s frame."""
        frame = segments.of_frame(config)
        elements = segments.lead(data_sm.typecode, frame) + segments.length(frame)
        buffers = [(data_sm.typecode, elements)] * (1 if timing.self_scans else 2)
        buffers.append(("H", order.positions * (1 if data_sm.packed else (order.tracks + 7) & ~7)))  # see `transpose`
        offset_bytes = 4 * order.chunks * order.positions // order.run
        other_bytes = 2 * len(scan.row_table) if scan else 0  # here, and in an array for DMA
        if scan and pulses:
            table_elements = pulses.pulse_step * len(pulses.bits) if grey.subframes > 1 else pulses.row_step * self.rows
            buffers += [(scan.setup.typecode, table_elements)] * 2
            other_bytes = len(scan.row_table)
        elif grey.subframes > 1:  # each scan has offsets, and each buffer a copy of its levels
            offset_bytes *= grey.subframes
            other_bytes += 4 * order.chunks * order.tracks * order.positions
        buffer_bytes = sum(count * ITEM_BYTES[typecode] for typecode, count in buffers)
        memory = Memory(tuple(buffers), buffer_bytes + offset_bytes + other_bytes, remedy)
        extent = "".join(f", {n} {word}" for n, word in ((self.lanes, "lanes"), (self.rows, "rows")) if n > 1)
        description = f"{self.chips} x {self.chip.name}{extent}"
        shape = Shape(self.chips, self.datasheet.outputs, self.lanes, self.rows, self.channels, description)
        return Plan(
            self.chip,
            shape,
            self.pinout.finished(),
            grey,
            timing,
            order,
            memory,
            data_sm,
            scan,
            pulses,
            commands,
            config,
        )


def _checked_rext(rext_ohms: object, one_for_each_colour: bool) -> float | tuple[float, ...] | None:
    if rext_ohms is None:
        return None
    if not one_for_each_colour:
        return checks.number("rext_ohms", rext_ohms, 10, 100_000)
    each = checks.sequence("rext_ohms", rext_ohms if isinstance(rext_ohms, (list, tuple)) else (rext_ohms,) * 3, 3, 3)
    return tuple(checks.number("rext_ohms", ohms, 10, 100_000) for ohms in each)


def _largest_divisor(count: int, most: int) -> int:
    return max(part for part in range(1, max(min(most, count), 1) + 1) if count % part == 0)
