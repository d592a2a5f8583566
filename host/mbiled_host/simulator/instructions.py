"""The encoding of PIO instructions. RP2040 datasheet, 3.4."""

JMP, WAIT, IN, OUT, PUSH, MOV, IRQ, SET, PULL = range(9)

# Conditions of JMP
ALWAYS, X_DOWN, Y_DOWN, ON_PIN, OSR_NOT_EMPTY = 0, 2, 4, 6, 7
# Sources of WAIT
WAIT_GPIO, WAIT_PIN, WAIT_IRQ = range(3)
# Sources and destinations
PINS, PINDIRS, MOV_EXEC, STATUS, ISR, OSR, OUT_EXEC = 0, 4, 4, 5, 6, 7, 7

OPERAND = 0x1F
BLOCK = IRQ_WAIT = 0x20
IF_READY = IRQ_CLEAR = 0x40
NOP = 0xA042
SIDE_BIT = 0x1000
DELAY_BESIDE_ONE_SIDE_BIT = 0x0F00
_RELATIVE = 0x10


def kind(word: int) -> int:
    return PULL if word >> 13 == PUSH and word & 0x80 else word >> 13


def condition(word: int) -> int:
    """Also the source of IN, and the destination of OUT, MOV and SET."""
    return word >> 5 & 7


def delay(word: int, side_bits: int) -> int:
    return word >> 8 & 0x1F >> side_bits


def as_nop(word: int) -> int:
    return NOP | word & 0x1F00


def reads_pins(word: int) -> bool:
    return (kind(word), condition(word)) in ((IN, PINS), (JMP, ON_PIN)) or (kind(word) == MOV and word & 7 == PINS)


def is_unsupported(word: int) -> bool:
    """What rp2040py times differently from the datasheet, or what needs more of a chip than the simulator has."""
    form = (kind(word), condition(word))
    uses_flag = kind(word) == IRQ or (kind(word) == WAIT and word >> 5 & 3 == WAIT_IRQ)
    return (
        form in ((JMP, OSR_NOT_EMPTY), (OUT, OUT_EXEC), (MOV, MOV_EXEC), (OUT, PINDIRS), (SET, PINDIRS))
        or (kind(word) == MOV and word & 7 == STATUS)
        or (uses_flag and bool(word & _RELATIVE))
    )
