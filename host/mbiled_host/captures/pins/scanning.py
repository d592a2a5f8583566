"""Works out how the row pins select a row, and which row each frame lit, for how long."""

from dataclasses import dataclass

import numpy as np

from ..capture import Changes, Flags, Ints
from ..signals import Signals
from .framing import commonest


@dataclass(frozen=True)
class Scan:
    """In the terms of panel.json. Unless the capture sees a scan wrap round, `rows` is all that the pins reach."""

    rows: int
    row_pins: tuple[int, ...]
    row_select: str
    row_active_low: bool
    addresses: Ints  # the row at each moment that was asked about; -1 for none


def lit_moments(slow: Changes, signals: Signals, latches_ps: Ints, end_ps: int) -> tuple[Ints, Ints | None]:
    """Return a moment at which each latch's levels were on show and, with OE, for how long they were (-1: unknown)."""
    next_ps = np.append(latches_ps[1:], end_ps)[: len(latches_ps)]
    moments_ps = (latches_ps + next_ps) // 2
    if len(latches_ps) > 1:
        moments_ps[-1] = min(end_ps, latches_ps[-1] + np.median(np.diff(latches_ps)) // 2)
    if signals.oe is None or not len(latches_ps):
        return moments_ps, None
    oe = slow.only(signals.mask("oe"))
    is_lit = oe.levels == 0
    if len(is_lit) < 2:
        return moments_ps, None
    lit_until_ps = np.append(0, np.cumsum(np.diff(oe.times_ps) * is_lit[:-1]))

    def lit_by(times_ps: Ints) -> Ints:
        at = np.searchsorted(oe.times_ps, times_ps, "right") - 1
        return lit_until_ps[at] + (times_ps - oe.times_ps[at]) * is_lit[at]

    before_ps = lit_by(latches_ps)
    lit_ps = lit_by(next_ps) - before_ps
    halfway_ps = before_ps + lit_ps // 2
    at = np.searchsorted(lit_until_ps, halfway_ps, "right") - 1
    moments_ps = np.where(lit_ps > 0, oe.times_ps[at] + halfway_ps - lit_until_ps[at], moments_ps)
    if is_lit[-1] or not lit_ps[-1]:
        lit_ps[-1] = -1
    return moments_ps, lit_ps


def find_scan(slow: Changes, pins: tuple[int, ...], moments_ps: Ints, pins_are_in_order: bool) -> Scan | None:
    if not pins or not len(moments_ps):
        return None
    levels = slow.at(moments_ps).astype(np.int64)
    highs = np.array([levels >> pin & 1 for pin in pins])
    if scan := _shift_register(slow, pins, moments_ps, highs):
        return scan
    for active_low in (False, True):
        active = highs ^ active_low
        selected = active.sum(axis=0)
        if len(pins) > 1 and selected.max() == 1 and _is_mostly(selected == 1) and active.any(axis=1).sum() > 1:
            addresses = np.where(selected == 1, active.argmax(axis=0), -1)
            if active.any(axis=1).sum() > 2 or selected.all() or (len(pins) == 2 and selected[1:-1].sum() > 2):
                return _one_hot(pins, active_low, addresses, pins_are_in_order)

    orders = [list(range(len(pins)))]
    if not pins_are_in_order:  # a lower bit changes more often
        orders.append(sorted(orders[0], key=lambda place: -np.count_nonzero(np.diff(highs[place]))))
    options = [(order, active_low) for active_low in (False, True) for order in orders]
    addresses_of = [(1 << np.arange(len(pins))) @ (highs[order] ^ active_low) for order, active_low in options]
    best = int(np.argmax([_steps_in_order(each) for each in addresses_of[: 4 if len(pins) > 1 else 1]]))
    (order, active_low), addresses = options[best], addresses_of[best]
    rows = _count_rows(addresses, len(pins))
    return Scan(
        rows, tuple(pins[place] for place in order), "binary", active_low, np.where(addresses < rows, addresses, -1)
    )


def _steps_in_order(addresses: Ints) -> int:
    steps = np.diff(addresses)
    return int(np.count_nonzero((steps == 1) | ((steps < 0) & (addresses[1:] == 0))))


def _count_rows(addresses: Ints, pins: int) -> int:
    """The last row follows the one before it, which the highest address need not, where a scan parks on that."""
    steps = addresses[np.flatnonzero(np.diff(addresses, prepend=-1))]
    is_last = (steps[1:-1] == steps[:-2] + 1) & (steps[2:] < steps[1:-1])
    if is_last.any() and np.mean(np.diff(steps) == 1) >= 0.4:
        return commonest(steps[1:-1][is_last]) + 1
    return 1 << pins


def _is_mostly(flags: Flags) -> bool:
    return bool(np.count_nonzero(~flags) <= 2 + 0.05 * len(flags) and flags.mean() > 0.6)


def _one_hot(pins: tuple[int, ...], active_low: bool, addresses: Ints, pins_are_in_order: bool) -> Scan:
    """Without names, rows are numbered in the order in which they light, from the first of the signals."""
    order = list(range(len(pins)))
    if not pins_are_in_order:
        lit = list(dict.fromkeys(addresses[addresses >= 0].tolist()))
        start = lit.index(min(lit))
        order = lit[start:] + lit[:start] if len(lit) == len(pins) else order
    rows = np.append(np.argsort(order), -1)[addresses]
    return Scan(len(pins), tuple(pins[place] for place in order), "one_hot", active_low, rows)


def _shift_register(slow: Changes, pins: tuple[int, ...], moments_ps: Ints, highs: Ints) -> Scan | None:
    """One pin pulses for each row, and another is high at its rising edge only for row 0. A third may blank."""
    if len(pins) not in (2, 3):
        return None
    found = []
    for clock, clock_highs in zip(pins, highs, strict=True):
        rises = slow.edges(clock, 1)
        if len(rises) < 3 or 0.05 < clock_highs.mean() < 0.95:
            continue
        for data in set(pins) - {clock}:
            firsts = np.flatnonzero(slow.levels[rises] >> data & 1)
            if 0 < len(firsts) <= len(rises) // 2 + 1 and len(slow.edges(data)) <= 2 * len(firsts) + 2:
                found.append((-np.median(slow.pulses_ps(clock, 1)), -clock, clock, data, firsts))
    if not found:
        return None
    *_, clock, data, firsts = max(found, key=lambda each: each[:2])  # the blanking pulse surrounds the clock's
    rises_ps = slow.edges_ps(clock, 1)
    rows = int(np.median(np.diff(firsts))) if len(firsts) > 1 else len(rises_ps) - int(firsts[0])
    clocks = np.searchsorted(rises_ps, moments_ps, "right") - 1
    latest = np.searchsorted(firsts, clocks, "right") - 1
    addresses = clocks - firsts[np.maximum(latest, 0)]
    addresses = np.where((latest >= 0) & (addresses < rows), addresses, -1)
    return Scan(rows, (clock, *(set(pins) - {clock, data}), data), "shift", False, addresses)
