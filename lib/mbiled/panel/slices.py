"""The forms that NeoPixel programs assign to a slice."""

from mbiled import checks


def colours(value: object, pixels: int, depth: int) -> list[object]:
    """From a colour for each pixel, one 0xRRGGBB for all, or all their components in one flat list."""
    if isinstance(value, int):
        return [value] * pixels
    try:
        listed = list(value)  # type: ignore[call-overload]
    except TypeError:
        raise checks.refusal("a slice's value", value, "a list with a colour for each pixel, or 0xRRGGBB", TypeError)
    if len(listed) == pixels:
        return listed
    for size in (depth, 3):
        if len(listed) == size * pixels and all(isinstance(part, (int, float)) for part in listed):
            return [listed[first : first + size] for first in range(0, len(listed), size)]
    raise ValueError(f"the slice has {pixels} pixels, but {len(listed)} colours were given")
