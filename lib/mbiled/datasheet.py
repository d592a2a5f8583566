"""The figures that a chip's driver takes from its datasheet. Planning reads them."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    # Its bits, most significant first; and the value that each code stands for.
    Field = tuple[tuple[int, ...], tuple[object, ...]]


class Datasheet:
    """A dictionary has an entry for each supply voltage. A figure with no value here has no default."""

    FAMILY: str  # the module in start/ that plans its chains: "pwm", "plain", "self_scan" or "packet"
    # An argument that chooses other figures, and the class that has them for each of its values. None is this one.
    VARIANTS: "tuple[str, dict[object, type[Datasheet] | None]] | None" = None
    outputs = 16
    LACKS: tuple[str, ...] = ()  # arguments of its family that it does not take

    CURRENT_RANGE_MA: dict[float, tuple[float, float]]
    ABSOLUTE_MAX_MA: float
    UNITY_GAIN_MV: float  # output current times Rext, at a gain of 1; 0 if no datasheet was found
    # The fastest data clock in Hz, and tPD0 + tSU0 in ns. Chips with a GCLK then have its limit, and that when doubled.
    CLOCK_LIMITS: dict[float, tuple[int, ...]]

    # The config register. A command is a number of clocks while LE is high.
    FIELDS: "dict[str, Field]" = {}
    WRITE_COMMANDS: tuple[int, ...] = ()  # the last carries the words; none if there is no register
    LATER_WRITES: tuple[int, ...] = ()  # what takes that last one's place for each further register
    READ_COMMANDS: tuple[int, ...] = ()  # one for each register
    WRITE_FOLLOWS_WORDS = False  # whether its clocks come after the words, or else carry their last bits
    DEFAULT_CONFIG: int  # 16 bits for each register, with the first lowest
    READ_ONLY_BITS = 0
    PRECHARGE_WORDS: dict[str, int] = {}  # for a chip that takes a whole word for the colour of its LEDs
    # The gain field is HC, which picks a band, above a mantissa D: G = (offset + 3 D) / divisor.
    GAIN_BANDS: tuple[tuple[int, int], ...] = ()
    GAIN_LSB: int
    GAIN_HC_BIT = 9
    TOP_GAIN_MAY_BE_2 = False  # the six-bit gain ends at 1.938 by its formula, but at 200% by the register table
    OPEN_LED_TEST: tuple[int, ...] = ()  # the commands that start and end it

    # The PWM chips
    bits: int
    max_level: int
    GCLK_PULSE_NS: dict[float, int]
    CYCLE_GCLKS: int
    SUBPERIOD_GCLKS: int  # 64 sub-periods count a level's top bits; any rest of the cycle counts its low six
    LAG_GCLKS = 0  # how far the outputs run behind the counter
    SCAN_FIELDS: dict[str, object]  # what scanning needs, and `configure` then may not change

    # The plain chips
    OE_PULSE_NS: dict[float, int]
    ON_TIME_ERROR_NS: dict[float, int] = {}  # how much shorter the light typically is than the pulse
    NEEDS_CONFIG = False  # whether it stays dark until its registers are written

    # The chips that scan by themselves
    MOST_ROWS: int
    DEPTHS: dict[int, int]  # each number of bits that a level can have, and the bits of register 1 that choose it
    UNSHOWN_BITS: int  # the lowest bits of a level, which are taken to give no light
    SHAPE_BITS: int  # those of register 1 that planning fills in
    ROW_COUNTS: int  # the most counts for which an output is on, each time that its row is lit
    DARK_GCLKS: int  # a row's further pulses
    COUNTS_BOTH_EDGES: bool  # of GCLK, without being told to
    LOADS_BY_GCLK: bool  # whether levels reach its memory only while GCLK runs
    NEEDS_IDLE_CLOCK = False  # whether it shows its picture only while the data clock runs
    SHOW_COMMANDS: tuple[int, ...]  # they end a frame; the last is VSYNC
    RESET_COMMANDS: tuple[int, ...]  # they darken it, and restart its counters


def datasheet_of(driver: type, variant: tuple[tuple[str, object], ...] = ()) -> type[Datasheet]:
    """A chip's figures over the defaults above. `variant` is a plan's `chip.variant`."""
    for _, value in variant:
        driver = driver.VARIANTS[1][value] or driver  # type: ignore[attr-defined]
    return type(driver.__name__, (driver, Datasheet), {})
