"""A copy of `Panel.__setitem__` as native code, at twice the speed. CircuitPython cannot compile the decorator."""

# mypy: disable-error-code="no-untyped-def"

import micropython


@micropython.native
def set_item(self, key, value, type=type, int=int):  # a built-in name is slow to look up
    try:
        if type(key) is int:
            index = key
        else:
            x, y = key
            index = y * self.width + x if 0 <= x < self.width else -1
        if type(value) is int:
            red, green, blue = value >> 16, value >> 8 & 255, value & 255
        else:
            red, green, blue = value
        plain = index < self.rgb_pixels and not (red | green | blue | index >> 16) >> 8
    except (TypeError, ValueError):
        plain = False
    if plain:
        pixels, at = self.pixels, 3 * index
        pixels[at] = red
        pixels[at + 1] = green
        pixels[at + 2] = blue
    else:
        self.set_any(key, value)
    if self.auto_write:
        self.show()
