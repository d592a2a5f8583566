"""FM6126A: a plain chip that stays dark until its two registers are written. No datasheet was found."""

from mbiled.chips import PlainChain


class FM6126A(PlainChain):
    """A config word has register 1 in its low half, and register 2 in its high half."""

    # Its own limits are unknown, so these are the MBI5035's.
    CLOCK_LIMITS = {3.3: (20_000_000, 50 + 3), 5.0: (25_000_000, 40 + 3)}
    OE_PULSE_NS = {3.3: 100, 5.0: 70}
    UNITY_GAIN_MV = 0

    # As rpi-rgb-led-matrix and Protomatter send them
    NEEDS_CONFIG = True
    WRITE_COMMANDS = (11,)
    LATER_WRITES = (12,)
    DEFAULT_CONFIG = 0x0040_7FFF


class FM6124(FM6126A):
    """A plain chip. No datasheet was found. ESP32-HUB75-MatrixPanel-DMA sends it the FM6126A's two writes."""


class ICN2038S(FM6126A):
    """Started as the FM6126A is, in ESP32-HUB75-MatrixPanel-DMA. No datasheet was found."""
