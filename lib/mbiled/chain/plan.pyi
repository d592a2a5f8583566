"""A Plan says all that a chain needs to run. It holds only numbers, text, bytes and tuples, and never changes.

`make generated` makes plan.py from this file, because a board has no typed NamedTuple.
"""

from typing import NamedTuple

MAX_CHIPS = 1024

class Chip(NamedTuple):
    name: str
    variant: tuple[tuple[str, object], ...]  # the argument that chose other figures, such as (("die", "A"),)
    vdd: float
    rext_ohms: float | tuple[float, ...] | None
    has_datasheet: bool  # without one, Rext does not tell the current
    config_fields: str  # the keywords that `configure` takes, with spaces between them

class Shape(NamedTuple):
    """A channel's index is (row * lanes + lane) * chips * outputs + chip * outputs + output. Chip 0 is nearest."""

    chips: int  # in one lane
    outputs: int  # of one chip
    lanes: int
    rows: int
    channels: int
    description: str  # such as "4 x MBI5035, 6 lanes, 16 rows"

class Pins(NamedTuple):
    """GPIO numbers, in the order that they were given. A signal that the chain lacks has an empty tuple."""

    sdi: tuple[int, ...]
    sdo: tuple[int, ...]
    le: tuple[int, ...]
    gclk: tuple[int, ...]
    oe: tuple[int, ...]
    row_pins: tuple[int, ...]
    enable: tuple[int, ...]
    hold_high: tuple[int, ...]
    hold_low: tuple[int, ...]
    names: tuple[tuple[int, str], ...]  # every GPIO, with the argument that gave it
    gaps: tuple[tuple[int, str], ...]  # each unused GPIO that lies between two of one argument's, with that argument
    pin_summary: str  # such as "sdi GP0-GP2, dclk GP3"
    row_select: str
    row_active_low: bool
    enable_active_low: bool

class Grey(NamedTuple):
    """A level is stored in the buffer as a number of steps."""

    max_level: int
    bits: int  # the depth that reaches the LEDs
    dropped_bits: int  # a level's low bits that are not stored
    steps: int  # of the top level
    step_duty: float  # the share of the time for which each step lights an LED
    duty: float  # the share of its row's time for which the top level does
    wire_shift: int  # from a number of steps to the word on the wire
    subframes: int  # a scan shows a frame in this many parts, each with an equal share of the light

class Timing(NamedTuple):
    system_hz: int  # the clock that the dividers were worked out for
    clocks_hz: tuple[tuple[str, int], ...]  # by the name of the pin; the data clock comes first
    frame_hz: float  # the most frames a second that the wire can carry
    sync: bool  # whether a frame latches only between two PWM cycles
    loops: bool  # whether DMA sends the frame over and over, for rows or bit planes
    self_scans: bool  # whether the chips store a whole frame, so that one DMA buffer is enough

class WireOrder(NamedTuple):
    """A frame is made a chunk at a time. A chunk holds `positions` levels for each track.

    A track is one bit of the buffer's elements: a lane, or a GPIO that lies between two lanes. A level's slot is its
    place in all the chunks, end to end.
    """

    tracks: int
    lane_tracks: bytes  # the track of each lane
    by_output: bool  # whether one output of every chip is sent first, or else every output of one chip
    run: int  # how many positions lie together in the buffer
    positions: int
    chunks: int
    planes: int  # the clocks that carry one level
    plane_step: int  # the elements from one of those clocks to the next
    word_step: int  # the elements from one position to the next

class Setup(NamedTuple):
    """A state machine. Its program has one side-set pin, wraps at its last word, and idles on its first."""

    words: bytes  # 16 bits each, low byte first
    wrap_target: int
    handshakes: bytes  # the words that need the number of the IRQ flag that the two state machines share
    divider: int
    side_pin: int
    side_idle: int
    out_pins: tuple[int, ...]  # in any order; `out pins` reaches from the lowest to the highest
    out_idle: int  # bit 0 is the level of the lowest
    driven_gaps: tuple[int, ...]  # the chain's other outputs that lie among the out pins, and rest low
    set_pin: int | None
    in_pins: tuple[int, ...]  # consecutive
    typecode: str  # of the buffers that it is sent; empty if it only takes single words
    pull_bits: int  # how many it takes from each element
    packed: bool  # whether an element has many clocks of one lane, and so is shifted out from the top
    loops: bool

class Scan(NamedTuple):
    """The second state machine, which makes GCLK or OE, and steps through the rows."""

    setup: Setup
    row_table: bytes  # the elements that it is sent in a loop
    gclk_word: int  # or the one word that starts it; 0 if it has a table
    dark_cycles: int  # on scanned PWM chips: the most system clocks from a row's latch to its first GCLK,
    lit_cycles: int  # and on those and with `self_scans`, from its first GCLK to its last
    row_words: int  # with `self_scans`: the table's words for one row,
    gclks_bit: int  # and where the count of GCLKs begins in the last but one of them

class Pulses(NamedTuple):
    """On plain chips: the OE pulses that light each row once in a frame. Times are in system clocks."""

    bits: bytes  # the bit of a level that each shows
    longest_bit: int  # a higher bit has several pulses as long as this one's
    step_cycles: int  # the light of the lowest bit, at full brightness
    shortest_cycles: int  # the least light that a pulse can give
    trim_cycles: int  # how much longer a pulse is than its light
    first_at: int  # where the row table has the first pulse's length. The dark time before the pulse follows that
    pulse_step: int  # the table's elements from one pulse to the next,
    row_step: int  # and from one row to the next
    read_ahead_us: int  # the most by which DMA reads the table before its time

class Commands(NamedTuple):
    """A command is a number of clocks while LE is high. A chip that lacks one has an empty tuple."""

    counts_le: bool  # whether the data program can count those clocks; otherwise the CPU raises LE
    writes: tuple[tuple[int, ...], ...]  # for each 16-bit register; the last command carries the words
    write_follows_words: bool  # whether that one's clocks come after the words, or else lie over their last bits
    reads: tuple[int, ...]  # one for each register
    read_only_bits: int
    counting_bits: int  # config bits that change how the chips count GCLK, which must then stop for the write
    load: tuple[int, ...]  # one takes a word from each chip's shift register, and one shows all the words taken
    reset_counter: tuple[int, ...]  # restarts the PWM cycle
    reset: tuple[int, ...]  # darkens the chips, and puts their counters where the row table begins
    redisplay: tuple[int, ...]  # after a reset, shows the last picture again
    open_led_test: tuple[int, ...]  # starts it, and ends it

class Segment(NamedTuple):
    """A part of a DMA buffer. pio/segments.inc explains the fields. Sizes are in elements."""

    header: tuple[int, ...]
    padding: int  # zeros
    data: int
    trailer: tuple[int, ...]

class Config(NamedTuple):
    """The config words, and all that follows from them. `configure` gives the chain a new Config."""

    words: tuple[int, ...]  # nearest chip first, lane after lane; a second register is the high half
    locked: tuple[tuple[str, object], ...]  # fields that must keep these values
    locked_bits: int  # and bits that must, which no field names
    currents_ma: tuple[float, ...]  # one for each `current_span` channels in turn; none without Rext
    current_span: int
    worst_ma: float  # the most that the largest may really be, by any reading of the datasheet
    refresh_hz: float  # how many times a second a bright LED is lit,
    cycle_hz: float  # and the dimmest
    darkening_us: int  # from a dark frame's last bit until it is safe to stop
    segments: tuple[Segment, ...]  # the different segments of a frame,
    segment_order: bytes  # and the index of each in turn

class Memory(NamedTuple):
    """Each buffer is a typecode and a number of elements."""

    # The DMA buffers: two, or one if the chips store a whole frame. Then scratch, and a plain chip's two row tables.
    buffers: tuple[tuple[str, int], ...]
    ram_bytes: int
    remedy: str  # what would save RAM

class Plan(NamedTuple):
    chip: Chip
    shape: Shape
    pins: Pins
    grey: Grey
    timing: Timing
    order: WireOrder
    memory: Memory
    data_sm: Setup
    scan: Scan | None
    pulses: Pulses | None
    commands: Commands
    config: Config  # the first; the chain keeps the present one

class PanelPlan(NamedTuple):
    """A Panel's settings. Its two large tables travel beside it."""

    width: int
    height: int
    order: str
    gamma: float | str
    brightness: float
    white_balance: tuple[float, ...]
    max_ma: float | None
    auto_write: bool
    strips: tuple[tuple[int, int, int, int], ...]  # one for each lane, as the kernels' `gather` takes them
    picture_bytes: int  # with one more pixel, which stays black
    ram_bytes: int
    remedy: str
