"""The outputs' current, and its limits. One below the datasheet's range harms nothing, so it is allowed."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import Plan


def rext(rext_ohms: object) -> float:
    return checks.number("rext_ohms", rext_ohms, 10, 100_000)


def most_ma(plan: "Plan") -> float:
    """The sheets round their own examples by half a percent, but nothing passes the absolute maximum."""
    return min(1.005 * plan.sheet.CURRENT_RANGE_MA[plan.vdd][1], plan.sheet.ABSOLUTE_MAX_MA)


def too_much(plan: "Plan", cause: str, current_ma: float, remedy: str) -> Exception:
    low_ma, high_ma = plan.sheet.CURRENT_RANGE_MA[plan.vdd]
    limits = f"the {plan.chip} takes {low_ma} to {high_ma} mA at vdd={plan.vdd}"
    message = f"{cause} gives {current_ma:.1f} mA; {limits}; {remedy} would fit"
    return checks.blame("rext_ohms", message, ("gain", "current_ma", "raw"))


def resistor_that_fits(plan: "Plan", gain: float = 1) -> str:
    return f"rext_ohms={int(plan.sheet.UNITY_GAIN_MV * gain / most_ma(plan)) + 1}"


def fixed_ma(plan: "Plan", rext_ohms: float) -> float:
    """The current of a chip that has no gain."""
    current_ma = plan.sheet.UNITY_GAIN_MV / rext_ohms
    if current_ma > most_ma(plan):
        raise too_much(plan, f"rext_ohms={rext_ohms}", current_ma, resistor_that_fits(plan))
    return current_ma
