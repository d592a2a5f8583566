"""The lines of a report, and the verdict that follows from them."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple


class Outcome(Enum):
    OK = "ok"
    FAILED = "FAILED"  # the board's own pins did not do what they should
    WIRING = "FAULT"  # what is attached to them did not answer as it should
    UNCHECKED = "unchecked"


class Result(NamedTuple):
    outcome: Outcome
    subject: str
    text: str


def line(label: str, text: str) -> str:
    return f"{label:<10} {text}"


def result_lines(results: Sequence[Result]) -> list[str]:
    ordered = sorted(results, key=lambda result: result.outcome is Outcome.UNCHECKED)
    return [line(result.outcome.value, f"{result.subject}: {result.text}") for result in ordered]


def verdict(results: Sequence[Result]) -> tuple[bool, str]:
    outcomes = {result.outcome for result in results}
    if Outcome.FAILED in outcomes:
        advice = "Unplug everything from them and run this again. If it still fails, the fault is mbiled's: report this"
        return False, f"FAIL. The pins do not carry what the chips need. {advice}."
    if Outcome.WIRING in outcomes:
        advice = "That is to be expected with no chips attached; otherwise look at their power and wiring"
        return False, f"FAIL in the self test only: the board's own signals passed. {advice}."
    return True, "PASS, but for what is listed as unchecked. If the panel is dark, look at its power and wiring."
