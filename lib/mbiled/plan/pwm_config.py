"""What follows from a PWM chip's config words: the frame's commands, and the rates."""

from mbiled.chain import stream
from mbiled.plan import register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chain.plan import Plan

# The number of clocks while LE is high ("Control Command" in each sheet).
_DATA_LATCH = 1
_GLOBAL_LATCH = 3
RESET_COUNTER = 13


def adopt(plan: "Plan", words: list[int]) -> None:
    """Make `words` the plan's config. What the next write must do is noted first, in case of Ctrl-C."""
    sheet = plan.sheet

    def differ(name: str) -> bool:
        pairs = set(zip(plan.config, words))
        return any(register.read(sheet, old, name) != register.read(sheet, new, name) for old, new in pairs)

    if differ("gclk_double"):
        plan.config_stops_gclk = True
    segments = frame_segments(plan, words) if differ("data_latches") else plan.segments
    plan.segments, plan.config, plan.currents_ma = segments, words, register.currents_ma(plan, words)
    if plan.loops:
        return
    if not plan.sync:
        doubled = all(register.read(sheet, word, "gclk_double") for word in set(words))
        plan.cycle_hz = plan.clocks_hz["gclk"] * (2 if doubled else 1) / sheet.CYCLE_GCLKS
    plan.refresh_hz = plan.cycle_hz * (1 if register.read(sheet, words[0], "spwm") is False else 64)
    if "auto_sync" in sheet.FIELDS:  # new data may wait for a whole cycle
        plan.darkening_us = int(1e6 / plan.cycle_hz) + 1


def frame_segments(plan: "Plan", words: list[int]) -> "list[stream.Segment]":
    data, scanned = plan.data, plan.loops
    segments = [stream.words_then(data, plan.chips, _DATA_LATCH)] * 15
    if register.read(plan.sheet, words[0], "data_latches") == 15:
        return segments + [stream.words_then(data, plan.chips, _GLOBAL_LATCH)]
    segments.append(stream.words_then(data, plan.chips, _DATA_LATCH, scanned))
    if scanned and "counter_reset" in plan.sheet.FIELDS:
        segments += [stream.command(data, _GLOBAL_LATCH), stream.command(data, RESET_COUNTER, True)]
    else:
        segments.append(stream.command(data, _GLOBAL_LATCH, scanned))
    return segments * plan.rows
