"""Sorts a chain's arguments, and has its family plan it. Planning is arithmetic: it moves no pin."""

from mbiled import checks
from mbiled.chain.plan import Plan
from mbiled.chips import config
from mbiled.chips.config import field_names
from mbiled.datasheet import datasheet_of
from mbiled.start import basics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from mbiled.datasheet import Datasheet

    class Family(Protocol):
        """A family's module in this package."""

        CONTROL_PINS: tuple[str, ...]  # the pins that it needs beside sdi; the first is the data clock
        KEYS: dict[str, tuple[str, ...]]  # its further arguments, by their section of panel.json
        # It takes a Basics, the config fields, and its own arguments. The fields are not yet in the plan's Config.
        plan: Callable[..., Plan]


_OPTIONAL_PINS = ("sdo",) + basics.OTHER_PINS


def family_of(driver: "type[Datasheet]") -> "Family":
    return __import__("mbiled.start." + driver.FAMILY, None, None, ("plan",))  # type: ignore[return-value]


def keys_of(driver: "type[Datasheet]") -> dict[str, tuple[str, ...]]:
    """A chip's keyword arguments, by their section of panel.json. "" is the top level."""
    driver = datasheet_of(driver)
    family = family_of(driver)
    keys = dict(family.KEYS)
    keys[""] = ("vdd", "rext_ohms") + keys.get("", ()) + (("precharge",) if driver.PRECHARGE_WORDS else ())
    keys["pins"] = ("sdi",) + family.CONTROL_PINS + keys["pins"]
    keys = {section: tuple(key for key in names if key not in driver.LACKS) for section, names in keys.items()}
    fields = field_names(driver)
    if driver.VARIANTS:
        name, datasheets = driver.VARIANTS
        keys[""] += (name,)
        for value in datasheets:
            fields += tuple(key for key in field_names(datasheet_of(driver, ((name, value),))) if key not in fields)
    if fields:
        keys["config"] = fields
    return keys


def needed_pins(keys: dict[str, tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(key for key in keys["pins"] if key not in _OPTIONAL_PINS)


def make_plan(driver: "type[Datasheet]", chips: object, unnamed: tuple[object, ...], given: "dict[str, Any]") -> Plan:
    family, keys, variants = family_of(driver), keys_of(driver), datasheet_of(driver).VARIANTS
    _check_names(driver.__name__, keys, unnamed, given)
    variant: tuple[tuple[str, object], ...] = ()
    if variants and variants[0] in given:
        name, datasheets = variants
        variant = ((name, checks.choice(name, given.pop(name), sorted(datasheets, key=str))),)
    control_pins = [(name, given.pop(name)) for name in family.CONTROL_PINS]
    shared = {name: given.pop(name) for name in basics.KEYS if name in given}
    fields = {name: given.pop(name) for name in keys.get("config", ()) if name in given}
    lane_config = given.pop("lane_config", None)

    begun = basics.Basics(driver, variant, control_pins, chips, **shared)
    plan = family.plan(begun, fields, **given)
    if fields or begun.datasheet.GAIN_BANDS:
        plan = configured(begun.datasheet, plan, config.chosen(plan), fields)
    return plan if lane_config is None else _with_lane_config(begun.datasheet, plan, lane_config)


def configured(datasheet: "type[Datasheet]", plan: Plan, chips: range, fields: dict[str, object]) -> Plan:
    """Return the plan, with these config fields changed on these chips."""
    return Plan(*plan[:-1], config=config.changed(datasheet, plan, plan.config, chips, fields))


def _with_lane_config(datasheet: "type[Datasheet]", plan: Plan, lane_config: object) -> Plan:
    lanes = plan.shape.lanes
    listed = checks.sequence("lane_config", lane_config, 1, lanes, ("sdi",))
    for lane in range(lanes):
        fields = listed[lane % len(listed)]
        if not isinstance(fields, dict) or lanes % len(listed):
            accepted = f"config fields for each of the {lanes} lanes, or for a part that repeats"
            raise checks.refusal("lane_config", lane_config, accepted, ValueError, ("sdi",))
        try:
            plan = configured(datasheet, plan, config.chosen(plan, lane=lane), fields)
        except (TypeError, ValueError) as error:
            raise checks.blame("lane_config", f"lane_config[{lane % len(listed)}]: {error}", ("rext_ohms", "rows"))
    return plan


def _check_names(chip: str, keys: dict[str, tuple[str, ...]], unnamed: tuple[object, ...], given: dict) -> None:
    pins, known = needed_pins(keys), [name for names in keys.values() for name in names]
    for name in given:
        if name not in known:
            from mbiled.start.spelling import advice

            message = f"{name} is not an argument or a config field of the {chip}; " + advice(name, known)
            raise checks.blame(name, message, (), TypeError)
    missing = [name for name in pins if name not in given]
    if unnamed or missing:
        example = ", ".join(f"{name}={2 + index}" for index, name in enumerate(pins))
        fault = "takes its pins by name" if unnamed else "needs the pin " + " and ".join(missing)
        message = f"the {chip} {fault}, as in {chip}(3, {example})"
        raise checks.blame((missing or pins)[0], message, (), TypeError)
