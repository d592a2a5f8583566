"""A PIO program with its pins and clock: what a port needs to start a state machine."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array


class Setup:
    """Every program has one side-set pin, wraps at its last word, and idles on its first."""

    words: "array[int]"
    wrap_target = 0
    prelude: "array[int] | None" = None  # run once, before the program
    flag: int | None = None  # the IRQ flag on which it meets a partner
    divider: int

    side_pin: int
    side_idle = 0
    out_pins: tuple[int, ...] = ()  # in any order; `out pins` reaches from the lowest to the highest
    out_idle = 0  # bit 0 is the lowest's
    driven_gaps: tuple[int, ...] = ()  # among those, the chain's other outputs that rest low
    set_pin: int | None = None
    in_pins: tuple[int, ...] = ()  # consecutive

    typecode = ""  # of the buffers that it is sent; none if it only takes single words
    pull_bits = 32  # taken from each element
    shifts_right = False
    packed = False  # whether an element has many clocks of one lane
    loops = False
