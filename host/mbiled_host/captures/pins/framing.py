"""Finds the clock, and LE or the packets, by looking for the pair of signals that makes whole words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mbiled_host.models import mbi6023_header

from ..capture import Changes, Ints
from ..signals import Family, Roles

WORD_BITS = 16
PAUSE_PERIODS = 96  # a longer pause ends a packet
_CLOCKS_TO_TRY = 5
_PULSES_TO_TRY = 3000


class Framing(NamedTuple):
    score: float  # about 1 if every transfer is whole
    family: Family
    clock: int
    le: int | None


def commonest(values: Ints) -> int:
    """Of equally common values, the largest."""
    kinds, counts = np.unique(values, return_counts=True)
    return int(kinds[::-1][counts[::-1].argmax()])


def find_framing(survey: Changes, free: Sequence[int], roles: Roles, families: Sequence[Family]) -> Framing | None:
    """`free` are the signals that have no role yet."""
    edges = {signal: len(survey.edges(signal)) for signal in free}
    busiest = sorted((signal for signal in free if edges[signal]), key=lambda signal: -edges[signal])
    found: list[Framing] = []
    for clock in roles.get("clock", busiest[:_CLOCKS_TO_TRY]):
        others = [signal for signal in busiest if signal != clock]
        if Family.PACKETS in families and not roles.get("le"):
            falls = survey.edges(clock, 0)
            scores = [_packet_score(survey, falls, lane) for lane in roles.get("sdi", others)]
            found.append(Framing(2 * max(scores, default=0), Family.PACKETS, clock, None))
        if with_le := [family for family in families if family is not Family.PACKETS]:
            rises = survey.edges(clock, 1)
            for le in roles.get("le", others):
                for each in _le_framings(survey, rises, clock, le, with_le):
                    # With no GCLK, nothing on the board is busier than the clock.
                    is_outrun = each.family is Family.LATCHES and others and edges[others[0]] > 2.1 * len(rises)
                    found.append(each._replace(score=each.score / 3) if is_outrun else each)
    is_settled = "clock" in roles and ("le" in roles or list(families) == [Family.PACKETS])
    least_score = 0 if is_settled else 0.1
    return max((each for each in found if each.score >= least_score), key=lambda each: each.score, default=None)


def packet_starts(falls_ps: Ints, period_ps: float) -> Ints:
    """Return the numbers of the clocks that follow a pause, the first clock aside."""
    return np.flatnonzero(np.diff(falls_ps) > PAUSE_PERIODS * period_ps) + 1


def announced(bits: Ints) -> tuple[int, int] | None:
    """Return the chips and the bits of a level that a packet's header announces, if it is a good one."""
    digits = "".join(map(str, bits[:48].tolist())).ljust(48, "0")
    try:
        layout = mbi6023_header.format_of(int(digits[: mbi6023_header.COMMAND_BITS], 2))
        chips = mbi6023_header.chips_in(int(digits[: layout.header_bits], 2), layout)
    except mbi6023_header.HeaderError:
        return None
    return (chips, layout.level_bits) if len(bits) >= layout.header_bits else None


def packet_bits(chips: int, level_bits: int) -> int:
    return (3 + 12 * chips) * level_bits


def _packet_score(survey: Changes, falls: Ints, lane: int) -> float:
    if len(falls) < 2:
        return 0
    falls_ps = survey.times_ps[falls]
    starts = packet_starts(falls_ps, float(np.median(np.diff(falls_ps))))
    packets = np.split(survey.levels[falls].astype(np.int64) >> lane & 1, starts[:64])
    headers = [(announced(bits), len(bits)) for bits in packets]
    scores = [1 if length == packet_bits(*header) else 0.1 for header, length in headers if header]
    return sum(scores) / len(packets)


def _le_framings(survey: Changes, rises: Ints, clock: int, le: int, families: Sequence[Family]) -> Iterator[Framing]:
    le_rises = survey.edges(le, 1)[:_PULSES_TO_TRY]
    le_falls = survey.edges(le, 0)
    le_falls = le_falls[le_falls > le_rises[0]][: len(le_rises)] if len(le_rises) else le_rises
    if not len(le_falls) or not len(rises):
        return
    le_rises = le_rises[: len(le_falls)]
    ends = np.searchsorted(rises, le_falls)
    clocks, under = np.diff(ends, prepend=0), ends - np.searchsorted(rises, le_rises)
    latches = (under <= 1) & (clocks > 0)
    usual = commonest(clocks[latches]) if latches.any() else commonest(clocks)
    usual_under = commonest(under[latches]) if latches.any() else 1
    is_usual = (clocks == usual) & (under == usual_under)
    is_command = (under >= 2) & (under <= 15)

    score = (is_usual.sum() + 0.5 * min(is_command.sum(), 4 + is_usual.sum() // 4)) / (len(clocks) + 2)
    score *= 0.01 if usual < WORD_BITS - 2 else 1 if usual % WORD_BITS == 0 else 0.6
    # Data can repeat as evenly as LE does, but it does not end each frame with a pulse over 2 or 3 clocks.
    global_latches = np.flatnonzero((under == 2) | (under == 3))
    spacings = np.diff(np.cumsum(latches)[global_latches], prepend=0)
    has_frames = np.count_nonzero((spacings >= 15) & np.isin(spacings % 16, (0, 15))) > 0.3 * len(spacings)
    # OE comes as often as LE on a plain latch, but is wider.
    high_ps = (survey.times_ps[le_falls] - survey.times_ps[le_rises]).sum()
    narrowness = 1 - high_ps / max(survey.times_ps[le_falls[-1]] - survey.times_ps[min(rises[0], le_rises[0])], 1)
    # A GCLK at the data clock's rate counts as well as that clock, but LE does not wait for it to fall.
    waits = np.mean(survey.levels[np.append(le_rises, le_falls)] >> clock & 1 == 0)
    score *= (1.5 if has_frames else 1) * (0.9 + 0.1 * narrowness) * (0.99 + 0.01 * waits)

    has_commands = has_frames or (usual_under == 1 and (is_command.any() or len(clocks) <= 16 * 32))
    likely = Family.COMMANDS if has_commands else Family.LATCHES
    yield Framing(float(score), likely if likely in families else families[0], clock, le)
