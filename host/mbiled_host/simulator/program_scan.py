"""The checks that CircuitPython makes of a program before it will run it."""

from collections.abc import Iterable
from dataclasses import dataclass

from mbiled_host.simulator import instructions as op


@dataclass
class ProgramScan:
    """A pin count of 0 means that the group was not given."""

    in_count: int
    out_count: int
    set_count: int
    has_jmp_pin: bool
    pin_mask: int
    auto_pull: bool
    auto_push: bool
    uses_tx: bool = False
    uses_rx: bool = False

    def check(self, words: Iterable[int]) -> None:
        words = list(words)
        for index, word in enumerate(words):
            if problem := self._pin_problem(word):
                raise ValueError(f"{problem}: instruction {index}")
        kinds = {op.kind(word) for word in words}
        loaded = {op.condition(word) for word in words if op.kind(word) == op.MOV}
        self.uses_rx = op.PUSH in kinds or (op.IN in kinds and self.auto_push)
        self.uses_tx = op.PULL in kinds or (op.OUT in kinds and self.auto_pull)
        if op.IN in kinds and not (self.uses_rx or op.ISR in loaded):
            raise ValueError("Program does IN without loading ISR")
        if op.OUT in kinds and not (self.uses_tx or op.OSR in loaded):
            raise ValueError("Program does OUT without loading OSR")

    def _pin_problem(self, word: int) -> str | None:
        kind, target, operand = op.kind(word), op.condition(word), word & op.OPERAND
        waits_for = word >> 5 & 3 if kind == op.WAIT else None
        shifts_out = kind == op.OUT and target in (op.PINS, op.PINDIRS)
        rules = (
            (kind == op.JMP and target == op.ON_PIN and not self.has_jmp_pin, "Missing jmp_pin"),
            (waits_for == op.WAIT_GPIO and not self.pin_mask >> operand & 1, "program uses extra pin"),
            (
                (waits_for == op.WAIT_PIN or (kind != op.JMP and op.reads_pins(word))) and not self.in_count,
                "Missing first_in_pin",
            ),
            (waits_for == op.WAIT_PIN and operand >= self.in_count, "program waits on input outside of count"),
            (kind == op.IN and target == op.PINS and operand > self.in_count, "shifts in more bits than pin count"),
            ((shifts_out or (kind, target) == (op.MOV, op.PINS)) and not self.out_count, "Missing first_out_pin"),
            (shifts_out and operand > self.out_count, "shifts out more bits than pin count"),
            (kind == op.SET and target in (op.PINS, op.PINDIRS) and not self.set_count, "Missing first_set_pin"),
        )
        return next((problem for broken, problem in rules if broken), None)
