"""A PIO program with its pins and clock: what a port needs to start a state machine."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

MEETING_FLAGS = (4, 5, 6, 7)  # the PIO IRQ flags that cannot interrupt the CPU

# RP2040 datasheet, 3.4.1
_OPCODE = 0xE000
_WAIT = 0x2000
_OUT = 0x6000
_IRQ = 0xC000
_IRQ_CLEAR = 0xC040
_DESTINATION = 0x00E0  # 0 = pins
_OPERAND = 0x001F


class Setup:
    """Every program has one side-set pin, wraps around all its words, and idles on the first.

    `typecode` is that of the buffers it is sent, or None. It takes `pull_bits` bits from each element: the top ones
    of an "H", or, with "B", one bit for each out pin. Pin groups are consecutive GPIO numbers.
    """

    def __init__(
        self,
        words: "Sequence[int]",
        divider: int,
        side_pin: int,
        *,
        side_idle: int = 0,
        out_pins: tuple = (),
        out_idle: int = 0,
        set_pin: int | None = None,
        in_pins: tuple = (),
        typecode: str | None = None,
        pull_bits: int = 32,
        loops: bool = False,
    ) -> None:
        self.words = array("H", words)
        self.divider = divider
        self.side_pin = side_pin
        self.side_idle = side_idle
        self.out_pins = out_pins
        self.out_idle = out_idle
        self.set_pin = set_pin
        self.in_pins = in_pins
        self.typecode = typecode
        self.pull_bits = pull_bits
        self.loops = loops
        self.prelude = array("H")  # run once, before the program
        if typecode == "B":
            self._take_a_byte_per_clock()

    def meet(self, partner: "Setup", flag: int) -> None:
        """Give the two programs an IRQ flag of their own, and clear what an earlier pair may have left in it."""
        for words in (self.words, partner.words):
            for index, word in enumerate(words):
                if (word & _OPCODE) in (_WAIT, _IRQ):
                    words[index] = word & ~_OPERAND | flag
        self.prelude.append(_IRQ_CLEAR | flag)

    def _take_a_byte_per_clock(self) -> None:
        """The programs are written for 16-bit elements and one out pin."""
        self.pull_bits = len(self.out_pins)
        for index, word in enumerate(self.words):
            if word & _OPCODE == _OUT:
                self.words[index] = word & ~_OPERAND | (8 if word & _DESTINATION else self.pull_bits)
