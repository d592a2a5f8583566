"""The config words of a chip that scans by itself, which also tell it the number of rows and the grey depth."""

from mbiled import checks
from mbiled.plan import register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import Plan

# Register 1
_ROWS_BIT = 8
_THIRTEEN_BITS = 1 << 7
_SHAPE_MASK = 31 << _ROWS_BIT | _THIRTEEN_BITS


def adopt(plan: "Plan", words: list[int]) -> None:
    """Make `words` the plan's config."""
    if any(word & _SHAPE_MASK != _shape(plan) for word in words):
        wanted = f"0x{_shape(plan):04X} in its bits 12 to 7, for rows={plan.rows} and bits={plan.bits}"
        raise checks.blame("raw", "raw must have " + wanted, ("rows", "bits"))
    plan.config, plan.currents_ma = words, register.currents_ma(plan, words)


def _shape(plan: "Plan") -> int:
    return (plan.rows - 1) << _ROWS_BIT | (_THIRTEEN_BITS if plan.bits == 13 else 0)


def begin(plan: "Plan", fields: dict[str, object], lane_config: object) -> None:
    plan.config = [plan.sheet.DEFAULT_CONFIG & ~_SHAPE_MASK | _shape(plan)] * (plan.chips * plan.lanes)
    adopt(plan, register.changed(plan, None, fields))
    if lane_config is None:
        return
    listed = checks.sequence("lane_config", lane_config, 1, plan.lanes, ("sdi",))
    for lane in range(plan.lanes):
        own = listed[lane % len(listed)]
        if not isinstance(own, dict) or plan.lanes % len(listed):
            accepted = f"config fields for each of the {plan.lanes} lanes, or for a part that repeats"
            raise checks.refusal("lane_config", lane_config, accepted, ValueError, ("sdi",))
        try:
            adopt(plan, register.changed(plan, range(lane * plan.chips, (lane + 1) * plan.chips), own))
        except (TypeError, ValueError) as error:
            raise checks.blame("lane_config", f"lane_config[{lane % len(listed)}]: {error}", ("rext_ohms", "rows"))
