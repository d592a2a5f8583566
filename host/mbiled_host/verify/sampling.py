"""The recorder's PIO program, and the format of the words that it gives."""

from typing import NamedTuple

import numpy as np

from mbiled_host.captures.capture import Words

# RP2040 datasheet, 3.4 and 3.7
_WAIT_LOW, _WAIT_HIGH, _JMP_X_DOWN, _JMP_Y_DOWN, _IN_PINS = 0x2000, 0x2080, 0x0040, 0x0080, 0x4000
_PULL, _PUSH = 0x80A0, 0x8020
_JOIN_RX, _AUTOPUSH = 1 << 31, 1 << 16
_DELAY_BIT, _PUSH_THRESHOLD_BIT, _IN_BASE_BIT = 8, 20, 15

PLACEHOLDER = [_PULL] * 6 + [_PUSH]  # as long as any program; it stands still, and tells the runtime that it reads
LONGEST_STEP_CYCLES = 32
SHORTEST_PULSE_CYCLES = 2  # the first sample comes a cycle after its trigger


class Trigger(NamedTuple):
    """Sampling begins 1 + `delay_cycles` after this rising edge of a pin. The first is number 1."""

    pin: int
    edge: int
    delay_cycles: int = 0


class Program(NamedTuple):
    words: list[int]
    entry: int
    x: int
    y: int
    shift_control: int
    pin_control: int


class Sampling(NamedTuple):
    """Every `step_cycles` system clocks, the `width` GPIOs from `first_pin` up."""

    first_pin: int
    width: int
    step_cycles: int

    @classmethod
    def finest(cls, pins: list[int]) -> "Sampling":
        """At most a word in two cycles, which leaves DMA time for the chain."""
        width = max(pins) - min(pins) + 1
        return cls(min(pins), width, 1 if width <= 16 else 2)

    @property
    def samples_per_word(self) -> int:
        return 32 // self.width

    def words_for(self, cycles: float) -> int:
        return int(cycles / (self.step_cycles * self.samples_per_word)) + 1

    def program(self, trigger: Trigger) -> Program:
        edge = [_WAIT_LOW | trigger.pin, _WAIT_HIGH | trigger.pin]
        words = [*edge, _JMP_X_DOWN | 0, *edge]
        if trigger.delay_cycles:
            words.append(_JMP_Y_DOWN | len(words))
        words.append(_IN_PINS | self.step_cycles - 1 << _DELAY_BIT | self.width)
        shift_control = _JOIN_RX | self.width * self.samples_per_word % 32 << _PUSH_THRESHOLD_BIT | _AUTOPUSH
        entry = 0 if trigger.edge > 1 else len(edge) + 1
        x, y = max(trigger.edge - 2, 0), max(trigger.delay_cycles - 1, 0)
        return Program(words, entry, x, y, shift_control, self.first_pin << _IN_BASE_BIT)

    def unpack(self, data: bytes) -> Words:
        """Return the samples, in which bit n is GPIO n. A word has its first one highest."""
        shifts = self.width * np.arange(self.samples_per_word - 1, -1, -1, dtype=np.uint32)
        samples = np.frombuffer(data, "<u4")[:, np.newaxis] >> shifts & (1 << self.width) - 1
        return (samples.ravel() << self.first_pin).astype(np.uint32)
