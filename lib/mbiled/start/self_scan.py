"""Plans a chain of the family that stores a whole frame, and scans it by counting GCLKs.

A frame waits for the end of a scan, is loaded while the old picture runs on, and waits again to send VSYNC.
Both state machines keep time to the cycle, so it is known here where each data latch will fall among the rows.
"""

from array import array

from mbiled import checks
from mbiled.chain import segments
from mbiled.chain.plan import Scan, Segment
from mbiled.start import clocks
from mbiled.start.basics import OTHER_PINS, ROW_KEYS
from mbiled.start.clocks import system_hz
from mbiled.start.program import Program
from mbiled.start.rows import Rows, bit_length

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import Plan
    from mbiled.start.basics import Basics

CONTROL_PINS = ("dclk", "le", "gclk")
KEYS = {
    "": ("bits", "lane_config"),
    "pins": ("sdo",) + OTHER_PINS,
    "clocks": ("dclk_hz", "gclk_hz", "sync"),
    "scan": ROW_KEYS + ("row_gclks",),
}

_DATA_LATCH = 1
_ROWS_BIT = 8  # register 1 also tells the chip the number of rows
_IDLE_WORDS = 128  # in a loop; CircuitPython restarts it from an interrupt, which must not come too often

# MBI5153, "Switching Characteristics"
_DEAD_HIGH_NS = 300  # tdth
_DEAD_LOW_NS = 1200  # tdtl
_AFTER_VSYNC_NS = 1200  # tSU2
_GCLKS_BEFORE_VSYNC = 50
_MOST_DCLKS_PER_GCLK = 5
_MOST_PADDING_WORDS = 200  # at that ratio, a turn of 513 GCLKs is no longer than this

# In cycles of commands.pio
_WORD_BEATS = 32
_SEGMENT_BEATS = 11  # beside its bits. LE falls this long after the segment before it, or after a handshake,
_DOUBT_BEATS = 3  # give or take this

# For gclk_self_scan.pio
_SHIFT_WRITE_NS = 130  # as gclk_shift_rows.pio holds each level
_RECORD_CYCLES = 5  # beside its pause and its GCLKs
_LONE_PIN_CYCLES = 4  # more, for a row pin that lies apart
_LEAST_TURNS = 16  # in a table; CircuitPython restarts it from an interrupt, which must not come too often


class SelfScanRows(Rows):
    """Plans the work of pio/gclk_self_scan.pio, and tells at which moments a row is lit.

    A turn is one row's GCLKs and the dead time after them. A round is the turns from one handshake to the next.
    Times are in system clocks, from a handshake.
    """

    def __init__(self, basics: "Basics") -> None:
        super().__init__(basics, "gclk")
        self.lone_pin = self._find_lone_pin()
        if self._rows > 1:
            reason = "the rows change while data is shifted, and would overwrite it"
            basics.pinout.among("row_pins", ("gclk",), reason, self.lone_pin)

    def time_round(self, gclk_cycles: int, gclks: int, scans: int, vsync_cycles: int) -> None:
        """`gclks` leaves out the dead time's pulse. VSYNC ends no later than `vsync_cycles`."""
        self.gclk_cycles, self._gclks, self._scans = gclk_cycles, gclks, scans
        self._divider = divider = gclk_cycles // 2
        self._high = max(2, self._beats(_DEAD_HIGH_NS))
        record = _RECORD_CYCLES + (0 if self.lone_pin is None else _LONE_PIN_CYCLES)
        # The chips remove ghosts from the pulse's fall until the row changes, so the old row gets all of tdtl.
        self._pauses = [max(0, self._beats(_DEAD_LOW_NS) - record)]
        if self.shifts:
            self._pauses += [max(0, self._beats(_SHIFT_WRITE_NS) - record)] * 2
        self._pauses.append(max(0, -(-self._blanking_cycles // divider) - record))
        low = sum(self._pauses) + record * len(self._pauses)
        self._longer = max(0, -(-vsync_cycles // divider) + self._beats(_AFTER_VSYNC_NS) - low)

        self._first_lit = (1 + self._longer + low) * divider
        self._lit = gclks * gclk_cycles
        self.turn_cycles = self._lit + (self._high + low) * divider
        self.round_cycles = (1 + self._longer) * divider + scans * self._rows * self.turn_cycles

    def is_lit(self, time: int, margin: int) -> bool:
        time = time % self.round_cycles - self._first_lit
        return time >= 0 and margin <= time % self.turn_cycles <= self._lit - margin

    def gclks_until(self, time: int) -> int:
        rounds, time = divmod(time, self.round_cycles)
        turns, time = divmod(max(0, time - self._first_lit), self.turn_cycles)
        turns += rounds * self._scans * self._rows
        return turns * (self._gclks + 1) + min(time, self._lit) // self.gclk_cycles

    def scan(self) -> Scan:
        program = Program("gclk_self_scan")
        program.stretch("dead_pulse", self._high)
        lone_pin = self.lone_pin
        out_pins = tuple(number for number in self._pins if number != lone_pin)
        longest_pause = max(self._pauses) + self._longer
        widths = [max(out_pins) - min(out_pins) + 1, 1, bit_length(longest_pause), bit_length(self._gclks)]
        if lone_pin is None:
            program.leave_out("lone_pin")
            del widths[1]
        gclks_bit = sum(widths[:-1]) if sum(widths) <= 32 else 0  # 0: the fields do not fit in one word
        if gclks_bit:
            program.set_widths("field", widths)

        def pin_fields(levels: int) -> list[int]:
            lowest = min(self._pins)
            fields = [levels >> min(out_pins) - lowest & (1 << widths[0]) - 1]
            return fields if lone_pin is None else fields + [levels >> lone_pin - lowest & 1]

        setup = program.setup(
            self._divider,
            self._basics.pinout["gclk"][0],
            out_pins=out_pins,
            out_idle=pin_fields(self._after(self._rows - 1))[0],
            set_pin=lone_pin,
            typecode="I",
            pull_bits=sum(widths) if gclks_bit else 32,
            loops=True,
        )

        table, shifts = array("I"), [sum(widths[:index]) for index in range(len(widths))]
        turns = self._scans * self._rows
        for turn in range(-(-_LEAST_TURNS // turns) * turns):
            for step, levels in enumerate(self._writes(turn % self._rows)):
                pause = self._pauses[step] + (0 if step or turn % turns else self._longer)
                record = pin_fields(levels) + [pause, self._gclks - 1 if step == len(self._pauses) - 1 else 0]
                if gclks_bit:
                    record = [sum(field << shift for field, shift in zip(record, shifts))]
                table.extend(array("I", record))
            table.append(int((turn + 1) % turns == 0))  # whether a handshake follows
        return Scan(setup, bytes(table), 0, 0, self._lit, row_words=len(table) // (turn + 1), gclks_bit=gclks_bit)

    def _find_lone_pin(self) -> int | None:
        """The lowest or highest row pin, if the data pins lie between it and all the others.

        The code for it takes the place of the code that reads SDO. It starts low, so it cannot be active low.
        """
        pinout, numbers = self._basics.pinout, sorted(self._pins)
        data_pins = pinout["sdi"] + pinout["dclk"] + pinout["le"]
        if len(numbers) > 1 and not (pinout["sdo"] or pinout.row_active_low):
            among = [number for number in data_pins if numbers[0] < number < numbers[-1]]
            if among and max(among) < numbers[1]:
                return numbers[0]
            if among and min(among) > numbers[-2]:
                return numbers[-1]
        return None

    def _writes(self, row: int) -> tuple[int, ...]:
        """The row pins for each pause. The first leaves them as they were."""
        if self.shifts:
            return (self._levels(0),) + self._shift_writes(row)
        return self._selecting((row - 1) % self._rows), self._selecting(row)

    def _beats(self, time_ns: int) -> int:
        return -(-clocks.cycles_in(time_ns) // self._divider)


def plan(
    basics: "Basics",
    fields: dict[str, object],
    *,
    bits: int = 14,
    dclk_hz: float = clocks.DEFAULT_HZ,
    gclk_hz: float = clocks.DEFAULT_HZ,
    sync: bool = False,
    row_gclks: int | None = None,
) -> "Plan":
    datasheet, register = basics.datasheet, basics.register
    depths = sorted(datasheet.DEPTHS)
    bits, sync = checks.choice("bits", bits, depths) if depths[1:] else depths[0], checks.flag("sync", sync)
    checks.whole("rows", basics.rows, 1, datasheet.MOST_ROWS)
    rows = SelfScanRows(basics)
    divider = basics.data_divider(dclk_hz)

    word = register.encode(fields)[1]
    locked = {name: register.read(word, name) for name in datasheet.FIELDS if name in ("gclk_double", "double_refresh")}
    doubled = locked.get("gclk_double", datasheet.COUNTS_BOTH_EDGES)
    counts_per_gclk = 2 if doubled else 1
    _, _, single_hz, doubled_hz = datasheet.CLOCK_LIMITS[basics.vdd]
    limit_hz = doubled_hz if doubled else single_hz
    gclk_cycles = 2 * clocks.divider("gclk_hz", gclk_hz, limit_hz, basics.whose_limit)
    lit_gclks = datasheet.ROW_COUNTS // (2 if locked.get("double_refresh") else 1) // counts_per_gclk
    if row_gclks is not None:
        lit_gclks = checks.choice("row_gclks", row_gclks, (129, 257, 513)) - 1
    gclks = lit_gclks + datasheet.DARK_GCLKS - 1  # for a row, without the dead time's pulse
    scans = (1 << bits - datasheet.UNSHOWN_BITS) // (lit_gclks * counts_per_gclk)  # in a PWM cycle
    divider, paddings, last_latch = _time_frame(basics, rows, divider, gclk_cycles, gclks, scans if sync else 1)

    program = Program("commands")
    program.make_jump("shifted", "trailer")  # a plain shift then has a trailer too, for a handshake with no command
    if rows.lone_pin is not None:  # the two programs must share one block's 32 instructions
        program.leave_out("reading")
    data_sm = basics.data_setup(program, divider, 16, loops=datasheet.NEEDS_IDLE_CLOCK)
    cycle_cycles = rows.round_cycles * (1 if sync else scans)
    cycle_hz = system_hz() / cycle_cycles
    frame_hz = system_hz() / (rows.round_cycles * (last_latch // rows.round_cycles + 2))
    # Past 8 tracks the kernels can leave a word's last clocks out, which saves a pass to shift the levels.
    planes = bits if data_sm.pull_bits > 8 and not data_sm.packed else 16
    top_level, step_duty = (1 << bits) - 1, gclk_cycles / counts_per_gclk / cycle_cycles / (1 << datasheet.UNSHOWN_BITS)
    shape_bits, shape = datasheet.SHAPE_BITS, (basics.rows - 1) << _ROWS_BIT | datasheet.DEPTHS[bits]
    words = [datasheet.DEFAULT_CONFIG & ~shape_bits | shape] * (basics.chips * basics.lanes)
    make_frame = _frame_and_idle_clocks if data_sm.loops else _frame
    frame = make_frame(data_sm.packed, basics.chips, paddings, datasheet.SHOW_COMMANDS)
    return basics.plan(
        grey=basics.grey(top_level, bits, top_level, step_duty, wire_shift=planes - bits),
        timing=basics.timing(data_sm, frame_hz, gclk_cycles, sync, self_scans=True),
        order=basics.wire_order(data_sm, by_output=True, planes=planes, word_step=16),
        data_sm=data_sm,
        scan=rows.scan(),
        # After a reset, a VSYNC with no data shows the last picture again ("Software Reset").
        commands=basics.commands(counts_le=True, reset=datasheet.RESET_COMMANDS, redisplay=datasheet.SHOW_COMMANDS),
        config=basics.config(frame, cycle_hz * scans, cycle_hz, 0, words=words, locked=locked, locked_bits=shape_bits),
        remedy="use fewer chips or rows" + (", or 8 lanes or fewer" if basics.lanes > 8 else ""),
    )


def _time_frame(
    basics: "Basics", rows: SelfScanRows, divider: int, gclk_cycles: int, gclks: int, scans: int
) -> tuple[int, list[int], int]:
    """To store data, some chips need GCLK at a fifth of DCLK's rate or more, dead times included. Slow DCLK until then.

    Return DCLK's divider, the idle words to send before each data latch, and the time of the last latch.
    """
    datasheet = basics.datasheet
    vsync_beats = (_WORD_BEATS + _SEGMENT_BEATS) * len(datasheet.SHOW_COMMANDS) + _DOUBT_BEATS
    if not datasheet.LOADS_BY_GCLK:
        rows.time_round(gclk_cycles, gclks, scans, vsync_beats * divider)
        latches = datasheet.outputs * basics.rows
        return divider, [0] * latches, latches * (_WORD_BEATS * basics.chips + _SEGMENT_BEATS) * divider
    divider = max(divider, gclk_cycles // (2 * _MOST_DCLKS_PER_GCLK) + 1)
    while True:
        rows.time_round(gclk_cycles, gclks, scans, vsync_beats * divider)
        if _MOST_DCLKS_PER_GCLK * (gclks + 1) * 2 * divider > rows.turn_cycles:
            paddings, first, last = _place_latches(basics, rows, divider)
            dclks = 16 * (sum(paddings[1:]) + basics.chips * (len(paddings) - 1))
            if _MOST_DCLKS_PER_GCLK * (rows.gclks_until(last) - rows.gclks_until(first) - 2) > dclks:
                return divider, paddings, last
        divider += divider // 16 + 1


def _frame(packed: bool, chips: int, paddings: list[int], show: tuple[int, ...]) -> tuple[tuple[Segment, ...], bytes]:
    """A handshake; the data latches, of which the last has another handshake; and the commands that end in VSYNC."""

    def latch(padding: int, handshake: bool = False) -> Segment:
        header = segments.header(16 * (padding + chips) - _DATA_LATCH, segments.SHIFT + _DATA_LATCH)
        return Segment(header, segments.elements(packed, padding), segments.elements(packed, chips), (int(handshake),))

    kinds = sorted(set(paddings))
    first = Segment(segments.header(16, segments.SHIFT), segments.elements(packed, 1), 0, (1,))
    ending = [latch(paddings[-1], True)] + [segments.command(packed, command) for command in show]
    different = [first] + [latch(each) for each in kinds] + ending
    order = [0] + [1 + kinds.index(padding) for padding in paddings[:-1]] + list(range(1 + len(kinds), len(different)))
    return tuple(different), bytes(order)


def _frame_and_idle_clocks(
    packed: bool, chips: int, paddings: list[int], show: tuple[int, ...]
) -> tuple[tuple[Segment, ...], bytes]:
    """The three parts that chain/idle_clock.py sends."""
    idle = Segment(segments.header(16 * _IDLE_WORDS, segments.SHIFT), segments.elements(packed, _IDLE_WORDS), 0, (0,))
    different = [segments.words_then(packed, chips, _DATA_LATCH)] + [segments.command(packed, each) for each in show]
    return tuple(different + [idle]), bytes(len(paddings)) + bytes(range(1, len(different) + 1))


def _place_latches(basics: "Basics", rows: SelfScanRows, beat: int) -> tuple[list[int], int, int]:
    """Return the idle words to send before each data latch, and the times of the first latch and the last.

    The idle words keep every latch out of the dead time, where a related chip's note forbids one. They also keep the
    last latch well before VSYNC.
    """
    margin = _DOUBT_BEATS * beat + rows.gclk_cycles

    def leaves_room(time: int) -> bool:
        vsync = (time // rows.round_cycles + 1) * rows.round_cycles
        return rows.gclks_until(vsync) - rows.gclks_until(time + margin) > _GCLKS_BEFORE_VSYNC

    paddings = [0] * (basics.datasheet.outputs * basics.rows)
    first = time = 0
    for index in range(len(paddings)):
        time += (_WORD_BEATS * basics.chips + _SEGMENT_BEATS) * beat
        while not (rows.is_lit(time, margin) and (index < len(paddings) - 1 or leaves_room(time))):
            time += _WORD_BEATS * beat
            paddings[index] += 1
            if paddings[index] > _MOST_PADDING_WORDS:
                message = "dclk_hz is too slow to time each data latch within a row; raise it, or lower gclk_hz"
                raise checks.blame("dclk_hz", message, ("gclk_hz", "blanking_us"))
        first = first or time
    return paddings, first, time
