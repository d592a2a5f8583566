"""Checks the colour settings."""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

CIE = "cie1931"
_FULL_FACTOR = 65535


def check_brightness(brightness: object) -> float:
    """For an assigned one. Steps of 0.05 overshoot by a hair, but 2 or more was meant as a percentage or a byte."""
    if isinstance(brightness, (int, float)) and not 0 <= brightness <= 1 and brightness < 2:
        brightness = 1.0 if brightness > 1 else 0.0
    return checks.number("brightness", brightness, 0, 1)


def check_gamma(gamma: object) -> "float | str":
    if gamma == CIE:
        return CIE
    if isinstance(gamma, str):
        raise checks.refusal("gamma", gamma, f'a number from 0.1 to 5, or "{CIE}"')
    return checks.number("gamma", gamma, 0.1, 5, f', or "{CIE}"')


def check_balance(white_balance: object, colours: int) -> tuple[float, ...]:
    """A factor for each colour. On RGBW pixels, white's may be left out."""
    factors = [1.0] * colours
    if white_balance is not None:
        listed = checks.sequence("white_balance", white_balance, min(colours, 3), colours, ("order",))
        for colour, factor in enumerate(listed):
            factors[colour] = checks.number(f"white_balance[{colour}]", factor, 0, 1)
    return tuple(factors)


def correction_factors(correction: object, pixels: int, colours: int) -> "Iterator[int]":
    """`correction` has an entry for each pixel: a factor from 0 to 1, or one for each colour."""
    for pixel, entry in enumerate(checks.sequence("correction", correction, pixels, pixels, ("width", "height"))):
        name = f"correction[{pixel}]"
        if isinstance(entry, (int, float)):
            entry = (entry,) * colours
        for factor in checks.sequence(name, entry, colours, colours, ("order",)):
            yield int(checks.number(name, factor, 0, 1) * _FULL_FACTOR + 0.5)
