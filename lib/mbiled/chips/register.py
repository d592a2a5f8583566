"""Turns the keywords of `configure` into config words.

A field is (its bits, most significant first; the value that each code stands for).
"""

from mbiled import checks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.chips.spwm import SpwmChain

OFF_ON = (False, True)
ON_OFF = (True, False)


def names(fields: dict) -> tuple:
    """Every keyword that `configure` takes, for a chip with these FIELDS."""
    return ("gain", "current_ma", "raw") + tuple(sorted(fields))


def read(word: int, field: tuple) -> object:
    bits, values = field
    code = 0
    for bit in bits:
        code = code << 1 | word >> bit & 1
    return values[code]


def gain(chain: "SpwmChain", word: int) -> float:
    """The gain field is HC, which picks a band, above a mantissa D. In both families G = (offset + 3 D) / divisor."""
    mantissa_bits = 9 - chain.GAIN_LSB
    offset, divisor = chain.GAIN_BANDS[word >> 9 & 1]
    return (offset + 3 * (word >> chain.GAIN_LSB & (1 << mantissa_bits) - 1)) / divisor


def changes(chain: "SpwmChain", fields: dict) -> tuple[int, int]:
    """Return the mask of the bits that `fields` name, and the new values of those bits."""
    if "raw" in fields:
        if len(fields) > 1:
            raise ValueError("raw is the whole word; it cannot be given with other fields")
        return 0xFFFF, checks.whole("raw", fields["raw"], 0, 0xFFFF)
    if "gain" in fields and "current_ma" in fields:
        raise ValueError("gain and current_ma set the same field; give one of them")
    mask = word = 0
    for name, value in fields.items():
        if name in ("gain", "current_ma"):
            mask |= (1 << 10) - (1 << chain.GAIN_LSB)
            word |= _gain_bits(chain, name, value)
        elif name in chain.FIELDS:
            bits, values = chain.FIELDS[name]
            code = values.index(checks.choice(name, value, values))
            for index, bit in enumerate(reversed(bits)):
                mask |= 1 << bit
                word |= (code >> index & 1) << bit
        else:
            known = ", ".join(names(chain.FIELDS))
            raise TypeError(f"{name} is not an argument or a config field of the {type(chain).__name__} ({known})")
    return mask, word


def _gain_bits(chain: "SpwmChain", name: str, value: float) -> int:
    words = range(0, 1 << 10, 1 << chain.GAIN_LSB)
    lowest, highest = gain(chain, words[0]), gain(chain, words[-1])
    if name == "gain":
        wanted = checks.number(name, value, lowest, round(highest + 0.004, 2))
        return min(words, key=lambda word: abs(gain(chain, word) - wanted))
    if chain.rext_ohms is None:
        raise ValueError("current_ma needs rext_ohms, the resistor on the chips' R-EXT pin")
    unity_ma = chain.UNITY_GAIN_MV / chain.rext_ohms
    low_ma, high_ma = chain.CURRENT_RANGE_MA[chain.vdd]
    checks.number(name, value, low_ma, high_ma, f" mA on the {type(chain).__name__} at vdd={chain.vdd}")
    reach = (round(lowest * unity_ma, 1), round(highest * unity_ma, 1))
    checks.number(name, value, reach[0], reach[1], f" mA, the reach of the gain with rext_ohms={chain.rext_ohms}")
    allowed = [word for word in words if low_ma <= gain(chain, word) * unity_ma <= high_ma] or words
    return min(allowed, key=lambda word: abs(gain(chain, word) * unity_ma - value))
