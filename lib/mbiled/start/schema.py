"""The keys of panel.json. Most are arguments of a chain or of Panel, which judge their own values."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1

PANEL_SECTIONS: dict[str, tuple] = {
    "layout": (
        "width",
        "height",
        "serpentine",
        "rotation",
        "mirror_x",
        "mirror_y",
        "stack",
        "stack_serpentine",
        "stack_upwards",
        "tile",
        "tile_serpentine",
        "interleave",
        "block_width",
        "block_order",
        "block_backwards",
        "grid",
        "map",
    ),
    "wiring": ("order", "colours_by", "unused", "channels"),
    "colour": ("gamma", "brightness", "white_balance", "correction"),
    "power": ("max_ma",),
}
STREAM_KEYS = ("at_start", "idle_s", "hold", "sender_size")
_OTHER_SECTIONS: dict[str, tuple] = {
    "thermal": ("package", "vds", "ambient_c"),
    "stream": STREAM_KEYS,
}
_TOP: tuple = ("version", "name", "note", "example", "chip", "chips", "vdd", "rext_ohms")
_PINS: tuple = ("sdi", "dclk", "clk", "cki", "le", "gclk", "oe", "sdo", "enable", "row_pins", "hold_high", "hold_low")
_WORDS = ("row_select", "colours_by", "gamma", "edge_speed")  # text whose case does not matter

KEY_ORDER = (
    _TOP
    + (
        "measured_ma",
        "die",
        "bits",
        "subframes",
        "precharge",
        "pins",
        "clocks",
        "scan",
        "config",
        "lane_config",
        "chip_config",
    )
    + ("layout", "wiring", "colour", "power")
)
KEY_ORDER += _PINS + PANEL_SECTIONS["layout"] + PANEL_SECTIONS["wiring"]


def why_not_driven(wanted: object) -> str | None:
    """These are known by their numbers, since the letters around them vary: SM16380SH, DP3264S, ICND2055, 1065L."""
    if _number_in(wanted) not in "6373 16380 3264 2055 1065".split():  # noqa: SIM905  (a board would keep each)
        return None
    return (
        f"the {wanted} cannot be driven yet: it has no GCLK, but counts a data clock that must never stop, "
        "and the words for its registers differ from panel to panel"
    )


def no_such_chip(name: str) -> Exception:
    """The error for `mbiled.<name>`."""
    if why_not_driven(name):  # `from mbiled import` would drop the text of an AttributeError
        return ImportError(why_not_driven(name))
    return AttributeError(f"module 'mbiled' has no attribute {name!r}; the chips are {chip_choices(name)}")


def chip_advice(wanted: object) -> str:
    """For a name that is not in the list."""
    return why_not_driven(wanted) or "it must be one of " + chip_choices(wanted)


def chip_choices(wanted: object) -> str:
    """For a message. Chips without a driver are mostly plain shift registers, which are all driven alike."""
    from mbiled import chips

    plain = "MBI5020 MBI5025 MBI5027 MBI5037 MBI5039 MBI5120 ICN2037 ICN2038 DP5020 SM16126 TLC5925 STP16CP05"
    alike = [name for name in chips.names() if _number_in(name) == _number_in(wanted)]
    hint = f". Did you mean {alike[0]}?" if alike else ""
    if wanted in plain.split():
        hint = f". The {wanted} is a plain shift register: use MBI5026, or MBI5035 on 3.3 V, within its own limits"
    return ", ".join(chips.names()) + hint


def _number_in(name: object) -> str:
    """The longest run of digits."""
    return max("".join(char if char.isdigit() else " " for char in str(name)).split() or [""], key=len)


def sections(chip: str | None) -> dict[str, tuple]:
    """The keys of each section ("" is the top level) for a chip; for None, those of any chip."""
    from mbiled import chips
    from mbiled.start import families

    found = {"": _TOP}
    for name in (chip,) if chip else chips.names():
        own = families.keys_of(chips.find(name))
        if "config" in own:
            own[""] += ("chip_config",)
        for section, keys in own.items():
            known = found.get(section, ())
            found[section] = known + tuple(key for key in keys if key not in known)
    found.update(PANEL_SECTIONS)
    found.update(_OTHER_SECTIONS)
    return found


def chain_keys(known: dict[str, tuple]) -> tuple:
    """The keys of the top level that are arguments of the chain."""
    return tuple(key for key in known[""] if key not in ("version", "name", "note", "example", "chip", "chip_config"))


def tidy(key: str, value: "Any") -> "Any":
    """Read a value as people write it: "GP2", "0x8430", "Binary", 3.0, "8MHz"."""
    if isinstance(value, list) and key != "chip_config" and (key != "correction" or _has_text(value)):
        return [entry if type(entry) is int else tidy("LED" if key == "map" else key, entry) for entry in value]
    if isinstance(value, dict) and key == "lane_config":
        return {name: tidy(name, entry) for name, entry in value.items() if not is_ignored(name, entry)}
    if isinstance(value, float) and abs(value) < 1e9 and value == int(value):
        return int(value)
    if not isinstance(value, str) or key in ("name", "note", "map"):
        return value
    text = value.replace("\xa0", " ").strip().lower()
    if key in _PINS:
        digits = text[4:] if text.startswith("gpio") else text[2:] if text.startswith("gp") else text
        return int(digits) if _is_numeral(digits.strip(), "0123456789") else value
    if key.startswith("raw") and text[:2] == "0x" and _is_numeral(text[2:], "0123456789abcdef"):
        return int(text, 16)
    if key in ("chip", "die", "order", "package"):
        return text.upper()
    if text in ("true", "false"):
        return text == "true"
    if text and text[0] in "+-.0123456789":
        from mbiled.start import quantities

        number = quantities.parse(key, text)
        return value if number is None else number
    return text if key in _WORDS else value


def _has_text(value: object) -> bool:
    """A long list of plain numbers is not worth the RAM of a copy."""
    return isinstance(value, str) or (isinstance(value, list) and any(_has_text(entry) for entry in value))


def _is_numeral(text: str, digits: str) -> bool:
    return 0 < len(text) < 10 and all(char in digits for char in text)


def is_ignored(key: str, value: object) -> bool:
    """null leaves the default, and a key that starts with _ or $ is a comment."""
    return value is None or key[:1] in ("_", "$")


def check_other(key: str, value: object) -> None:
    """Judge the values that are no argument of a chain or of Panel."""
    if key in ("example", "at_start", "hold"):
        checks.flag(key, value)
    elif key in ("name", "note", "package") and not isinstance(value, str):
        raise checks.refusal(key, value, "text in quotes")
    elif key in ("vds", "ambient_c", "idle_s"):
        low, high = {"vds": (0, 17), "ambient_c": (-40, 85), "idle_s": (0.1, 86_400)}[key]
        checks.number(key, value, low, high)
    elif key == "sender_size":
        width, height = checks.sequence(key, value, 2, 2)
        checks.whole(key + "[1]", height, 1, 2048 // checks.whole(key + "[0]", width, 1, 2048))  # as the receiver does


def unknown_key(section: str, key: str, known: dict[str, tuple]) -> str:
    """Say that a key is not accepted here, and what was probably meant."""
    from mbiled.start.spelling import meant

    accepted = known[section] + (() if section else tuple(name for name in known if name))
    name = f"{section}.{key}" if section else key
    for other, keys in known.items():
        if key in keys:
            return f'{name} belongs in "{other}"' if other else f"{name} belongs at the top level"
    guess = meant(key, accepted)
    if guess:
        return f'{name} is not a key; did you mean "{guess}"?'
    return f"{name} is not a key; {section or 'the top level'} takes {', '.join(accepted)}"
