"""The tables that turn an 8-bit value into a level. Everything is multiplied first, and rounded once."""

from array import array

from mbiled import checks
from mbiled.memory import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

CIE = "cie1931"
_FULL_FACTOR = 65535


def check_gamma(gamma: "Any") -> "Any":
    if gamma == CIE:
        return gamma
    if isinstance(gamma, str):
        raise checks.refusal("gamma", gamma, f'a number from 0.1 to 5, or "{CIE}"')
    return checks.number("gamma", gamma, 0.1, 5, f', or "{CIE}"')


def check_balance(white_balance: "Any", colours: int) -> tuple:
    """A factor for each colour. On RGBW pixels, white's may be left out."""
    factors = [1.0] * colours
    if white_balance is not None:
        for colour, factor in enumerate(checks.sequence("white_balance", white_balance, min(colours, 3), colours)):
            factors[colour] = checks.number(f"white_balance[{colour}]", factor, 0, 1)
    return tuple(factors)


def correction_factors(correction: "Any", pixels: int, colours: int) -> array:
    """`correction` has an entry for each pixel: a factor from 0 to 1, or one for each colour."""
    factors = zeros("H", pixels * colours)
    for pixel, entry in enumerate(checks.sequence("correction", correction, pixels, pixels)):
        name = f"correction[{pixel}]"
        each = (entry,) * colours if isinstance(entry, (int, float)) else checks.sequence(name, entry, colours, colours)
        for colour in range(colours):
            factors[pixel * colours + colour] = int(checks.number(name, each[colour], 0, 1) * _FULL_FACTOR + 0.5)
    return factors


def tables(top_level: float, gamma: "Any", balance: tuple, corrected: bool) -> array:
    """256 entries for each colour, in the form that `paint` takes, or `paint_corrected`."""
    if corrected:  # 8 fraction bits; and the kernel divides a factor by 65536
        top_level *= 256 * 65536 / _FULL_FACTOR
    elif gamma == 2 and top_level == 65535 and min(balance) == 1:
        # Exact, where a board's floats are not, so that kernels/strided.py finds its own arithmetic in the table.
        return array("H", [value * value + (2 * value * value + 127) // 255 for value in range(256)] * len(balance))
    entries = zeros("I" if corrected else "H", 256 * len(balance))
    tops = [top_level * factor for factor in balance]
    for value in range(1, 256):
        light = _cie_luminance(value * 100 / 255) if gamma == CIE else (value / 255) ** gamma
        for top in tops:
            entries[value] = int(top * light + 0.5)
            value += 256
    return entries


def _cie_luminance(lightness: float) -> float:
    return lightness * 27 / 24389 if lightness <= 8 else ((lightness + 16) / 116) ** 3
