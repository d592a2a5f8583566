"""The list of chips, and their families. Each chip has a file here, which holds the figures from its datasheet."""

import sys

from mbiled.chain import Chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence
    from typing import Self

    from mbiled.chain.plan import Plan
    from mbiled.datasheet import Datasheet
else:
    Datasheet = object  # a running chain needs none of its defaults; `datasheet_of` adds them for planning

OFF_ON = (False, True)
ON_OFF = (True, False)

# MBI5042 is in mbi5042.py. After a colon comes the file of a near relative, if the chip is in that one instead.
# This is one text, because a board keeps each name of a list for good.
_NAMES = (
    "MBI5024:mbi5035 MBI5026 MBI5030 MBI5031 MBI5034 MBI5035 MBI5042 MBI5043 MBI5124 MBI5153 MBI5252:mbi5153 MBI6023 "
    "MBIA045 FM6124:fm6126a FM6126A FM6353:icn2053 FM6363:icn2053 ICN2038S:fm6126a ICN2053"
)


def names() -> tuple[str, ...]:
    return tuple([entry.split(":")[0] for entry in _NAMES.split()])


def find(name: str) -> "type[Driver]":
    file = _NAMES.partition(name + ":")[2].split(" ", 1)[0] or name.lower()
    return getattr(__import__("mbiled.chips." + file, None, None, (name,)), name)


class Driver(Chain, Datasheet):
    """A chain of one kind of chip. Its arguments are in start/basics.py and in its family's module there."""

    outputs = 16
    FIELDS = {}

    def __init__(self, chips: int, *unnamed: object, **arguments: object) -> None:
        from mbiled.start import Starting

        with Starting():
            self._start(self.make_plan(chips, *unnamed, **arguments), ())

    @classmethod
    def make_plan(cls, chips: object, *unnamed: object, **arguments: object) -> "Plan":
        """Check the arguments and work out all that follows from them. This moves no pin."""
        from mbiled.start import families

        return families.make_plan(cls, chips, unnamed, arguments)

    @classmethod
    def from_plan(cls, plan: "Plan", buffers: "Sequence[array[int]]" = ()) -> "Self":
        from mbiled.start import Starting

        chain = object.__new__(cls)
        with Starting():
            chain._start(plan, buffers)
        return chain

    def configure(self, chip: "int | range | None" = None, lane: int | None = None, **fields: object) -> None:
        """Change the named fields on every chip, on one lane, or on number `chip` (lane * chips + place)."""
        from mbiled.chips import config

        config.configure(self, chip, lane, fields)

    def read_config(self) -> list[int]:
        """Read each chip's config word through SDO, nearest first, lane after lane."""
        if not self.plan.commands.reads:
            raise TypeError(f"the {self.chip} has no config register that can be read")
        return self.readback("read_config").config()

    def _start(self, plan: "Plan", buffers: "Sequence[array[int]]") -> None:
        from mbiled.start import hardware

        Chain.__init__(self, plan)
        hardware.start_chain(self, buffers)


class PwmChain(Driver):
    """Chips that make their own PWM from a grey-scale clock, GCLK."""

    FAMILY = "pwm"
    READ_COMMANDS = (5,)

    def reset_counter(self) -> None:
        """Restart every chip's PWM cycle together, if they have that command."""
        from mbiled.chips import config

        config.reset_counter(self)


class PlainChain(Driver):
    """Shift registers with a latch and OE. Their grey levels are made by lighting bit planes for weighted times."""

    FAMILY = "plain"


if sys.implementation.name == "cpython":  # for help() and inspect.signature
    from mbiled.start.signatures import Found, of_chip

    Driver.__signature__ = Found(Driver.__init__, of_chip)  # type: ignore[attr-defined]
