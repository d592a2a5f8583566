"""Sample rates as sigrok and people write them."""

import re

_RATE = re.compile(r"(\d+(?:[.,]\d+)?(?:e\d{1,2})?)\s*([kmg]?)(?:hz|sa?/s|sps)?", re.IGNORECASE)
_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


def parse_hz(text: str) -> float | None:
    """Read "24 MHz", "24M" or "24e6". Return None for anything else, or a rate that no analyser has."""
    match = _RATE.fullmatch(text.strip())
    hz = float(match[1].replace(",", ".")) * _PREFIXES[match[2].lower()] if match else 0
    return hz if 1e3 <= hz <= 1e12 else None
