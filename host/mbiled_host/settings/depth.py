"""Chooses the grey depth and refresh rate of a panel of plain chips, and counts the greys of any panel."""

from collections.abc import Iterator

from mbiled.chain.bit_planes import level_share
from mbiled.panel.painter import light_curve
from mbiled.settings import SettingsError
from mbiled.start.settings import Settings
from mbiled_host.settings import heap

_SUBFRAMES = 4
_RATES_HZ = (1000, 800)  # with four subframes, the whole cycle then has 200 Hz or more
_LEAST_DUTY = 0.7


def with_best_depth(settings: dict) -> dict:
    """The most bits that are bright, free of flicker and fit in RAM. If none are, the chain's own defaults."""
    for candidate in _candidates(settings):
        try:
            checked = Settings("", candidate)
        except SettingsError:
            break
        is_steady = checked.chain.config.refresh_hz >= candidate["clocks"]["min_refresh_hz"]
        if is_steady and checked.chain.grey.duty >= _LEAST_DUTY and heap.has_room(checked):
            return candidate
    clocks = {key: hz for key, hz in settings.get("clocks", {}).items() if key != "min_refresh_hz"}
    return {key: value for key, value in settings.items() if key not in ("bits", "subframes")} | {"clocks": clocks}


def greys(settings: Settings) -> int:
    """How many different amounts of light, black included, the 256 values of one colour give."""
    top = top_steps(settings) * max(settings.panel.white_balance)
    return len({round(top * light / 2**30) for light in light_curve(settings.panel.gamma)})


def top_steps(settings: Settings) -> float:
    """The level of white at the panel's brightness."""
    chain, brightness = settings.chain, settings.panel.brightness
    return chain.grey.steps * (level_share(chain.pulses, brightness) if chain.pulses else brightness)


def _candidates(settings: dict) -> Iterator[dict]:
    for bits in range(10, 5, -1):
        for hz in _RATES_HZ:
            clocks = settings.get("clocks", {}) | {"min_refresh_hz": hz}
            yield settings | {"bits": bits, "subframes": _SUBFRAMES, "clocks": clocks}
