"""A file for each datasheet and for each family. A chip is its figures: its family plans, and a Chain runs."""

from mbiled import memory
from mbiled.chain.chain import Chain
from mbiled.sheet import Sheet

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from mbiled.chain.plan import Plan

    class Planner(Protocol):
        """A family's module in plan/."""

        @property
        def KEYS(self) -> dict[str, tuple[str, ...]]:
            """Its arguments, by their section of panel.json."""

        @property
        def plan(self) -> Callable[..., Plan]: ...


class Chip(Chain, Sheet):
    """The arguments are those of the family's `plan`, with config fields as for `configure`."""

    # An argument that picks among other sheets, and the sheet for each of its values; None is the chip's own.
    VARIANTS: "tuple[str, dict[object, type[Sheet] | None]] | None" = None
    OWN_KEYS: tuple[str, ...] = ()  # further arguments, which its `make_plan` takes

    def __init__(self, chips: int, **arguments: object) -> None:
        with memory.Planning():
            plan = self.make_plan(chips, **arguments)
            memory.unload("plan", "assembled")
            super().__init__(plan)

    @classmethod
    def from_plan(cls, plan: "Plan") -> "Chip":
        """Run what `make_plan` gave. The chain takes the plan over."""
        chain = object.__new__(cls)
        with memory.Planning():
            Chain.__init__(chain, plan)
        return chain

    @staticmethod
    def planner() -> "Planner":
        raise NotImplementedError

    @classmethod
    def make_plan(cls, chips: object, **arguments: object) -> "Plan":
        """Check the arguments and work out all that follows from them. This moves no pin."""
        sheet: type[Sheet] = cls
        if cls.VARIANTS and cls.VARIANTS[0] in arguments:
            from mbiled import checks

            name, sheets = cls.VARIANTS
            sheet = sheets[checks.choice(name, arguments.pop(name), sorted(sheets, key=str))] or cls
        return cls.planner().plan(cls.__name__, sheet, chips, **arguments)

    def configure(self, chip: "int | range | None" = None, **fields: object) -> None:
        """Change the named fields on every chip, or on number `chip` (lane * chips + place in the chain)."""
        from mbiled.plan import register

        if not self.WRITE_COMMANDS:
            raise TypeError(f"the {self.chip} has no config register; Rext alone sets its current")
        frames = self.require_running()
        words = register.changed(self.plan, chip, fields)
        if frames.dim_to_limit(register.currents_ma(self.plan, words)):  # before the new gain can overload it
            self.wait()
        try:
            frames.owed = self.write_config
            self.adopt_config(self.plan, words)
        finally:
            frames.resume()

    def read_config(self) -> list[int]:
        """Read each chip's config word through SDO, nearest first, lane after lane."""
        if not self.WRITE_COMMANDS:
            raise TypeError(f"the {self.chip} has no config register to read")
        return self.readback("read_config").after_commands(self.READ_COMMAND)

    @staticmethod
    def adopt_config(plan: "Plan", words: list[int]) -> None:
        """Bring a plan up to date with new config words."""
        from mbiled.plan import register

        plan.config, plan.currents_ma = words, register.currents_ma(plan, words)


def names() -> tuple[str, ...]:
    """Every chip that has a file here."""
    import os

    folder = __file__[: __file__.rindex("__init__") - 1]
    return tuple(sorted({name.split(".")[0].upper() for name in os.listdir(folder) if name.startswith("mbi")}))


def choices(wanted: object) -> str:
    """For a message. Chips without a driver are mostly plain shift registers, which are all driven alike."""
    plain = "MBI5020 MBI5024 MBI5025 MBI5027 MBI5037 MBI5039 MBI5120 ICN2037 ICN2038 DP5020 SM16126 TLC5925 STP16CP05"
    hint = f". The {wanted} is a plain shift register: use MBI5026, or MBI5035 on 3.3 V, within its own limits"
    return ", ".join(names()) + (hint if wanted in plain.split() else "")


def find(name: str) -> "type[Chip]":
    return getattr(__import__("mbiled.chips." + name.lower(), None, None, (name,)), name)
