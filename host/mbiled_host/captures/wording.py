"""The models' violations, and figures, in plain words."""

import re

from mbiled_host.models import Violation

# Patterns of the sheets' symbols -> what the figure is.
_TIMES = {
    r"tSU0|tsu\(D\)|tSU": "The data settles before the clock's edge by",
    r"tH0|th\(D\)|tHD": "The data is held after the clock's edge for",
    r"tSU[12]|tsu\(L\)": "LE settles before the clock rises by",
    r"tH1|th\(L\)": "LE is held after the clock rises for",
    r"tw\(L\w*\)": "A pulse of LE lasts",
    r"tw\(GCLK.*": "A pulse of GCLK lasts",
    r"tw\(OE\)": "OE lights the LEDs for",
    r"tw\(.*": "A pulse of the clock lasts",
    r"FGCLK,2x": "GCLK, with both edges counted, runs at",
    r"FGCLK": "GCLK runs at",
    r"F.*": "The clock runs at",
    r".*\+.*": "A bit must pass from chip to chip within a clock period of",
    r"tPD2|tpLH.*": "After a read command, the clock waits for",
    r"tSU3": "After LE falls, the clock waits for",
    r"tSU2\(VSYNC\)": "After VSYNC, GCLK waits for",
    r"tH2": "Before VSYNC, GCLK rests for",
    r"tcc": "Between two commands, LE rests for",
    r"tdth": "In the dead time between rows, GCLK is high for",
    r"tdtl": "In the dead time between rows, GCLK is low for",
    r"R\(GCLK/DCLK\)": "While a frame loads, GCLK's pulses over the data clock's come to",
    r"tEDD|tERR-C": "The open-LED test lasts",
    r"prefix.*": "Before a packet, both lines rest low for",
    r"pause": "Inside a packet, the clock pauses for",
}
_RULES = {
    "unknown command": "LE is high over {measured} clocks, which is no command of this chip (it knows {limit}).",
    "data latches before a global latch": "A frame has {measured} data latches where the chip expects {limit}, "
    "so levels land on the wrong outputs.",
    "write enable before a config write": "A config write does not follow its enable command, so the chips ignore it.",
    "data latches before VSYNC": "A frame has {measured} data latches where the config's rows need {limit}.",
    "pre-active before a register write": "A config write does not follow pre-active, so the chips ignore it.",
    "GCLK at VSYNC": "GCLK is not stopped low during VSYNC.",
    "GCLK pulses before VSYNC": "VSYNC comes {measured} GCLKs after the last data latch; the chips need {limit}.",
    "error detection before an error read": "The open-LED result is read without a test just before it.",
    "config check bits": "A config word lacks the fixed bits that the chip checks, so the chip ignores it.",
    "header H": "A packet opens with neither of the chip's two commands, so the chips ignore it.",
    "header parity": "A packet's header has the parity {measured}, not {limit}, so the chips ignore it.",
}


def explain(violation: Violation) -> str:
    measured, limit = (
        value if isinstance(value, str) else f"{value:.4g} {violation.unit}" if violation.unit else f"{value:g}"
        for value in (violation.measured, violation.limit)
    )
    name = violation.parameter
    if violation.unit == "ns" and not isinstance(violation.limit, str):
        measured, limit = duration(violation.measured * 1000), duration(violation.limit * 1000)
    if name in _RULES:
        return _RULES[name].format(measured=measured, limit=limit)
    for pattern, subject in _TIMES.items() if violation.unit else ():
        if re.fullmatch(pattern, name):
            return f"{subject} {measured}; the limit is {limit} ({name})."
    return f"{name[0].upper()}{name[1:]}: {measured}, where the chip needs {limit}."


def duration(time_ps: float) -> str:
    unit, size_ps = next((pair for pair in (("s", 1e12), ("ms", 1e9), ("us", 1e6)) if time_ps >= pair[1]), ("ns", 1e3))
    return f"{time_ps / size_ps:.4g} {unit}"


def rate(hz: float) -> str:
    unit, size_hz = next((pair for pair in (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)) if hz >= pair[1]), ("Hz", 1))
    return f"{hz / size_hz:.4g} {unit}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('ch') else 's'}"
