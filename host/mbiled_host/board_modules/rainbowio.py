"""CircuitPython's `rainbowio`."""


def colorwheel(position: float) -> int:
    """0xRRGGBB: red at 0, green at 85, blue at 170, and round again from 256. Below 0 it is black."""
    if position < 0:
        return 0
    position %= 256
    third = min(int(position // 85), 2)
    rising = min(int(3 * (position - 85 * third)), 255)
    colour = [0, 0, 0]
    colour[third], colour[(third + 1) % 3] = 255 - rising, rising
    return int.from_bytes(colour, "big")
