"""The family of plain shift registers with a latch and OE, whose grey levels are weighted OE times."""

from mbiled.chips import Chip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chips import Planner


class PlainChain(Chip):
    @staticmethod
    def planner() -> "Planner":
        from mbiled.plan import plain

        return plain
