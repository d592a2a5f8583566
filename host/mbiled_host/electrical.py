"""The datasheets' sums: output current and Rext, package dissipation and junction temperature, logic levels."""

from typing import NamedTuple

import numpy as np

MAX_JUNCTION_C = 150.0  # the absolute maximum; the sheets suggest staying under 125


class _Sheet(NamedTuple):
    outputs: int
    rext_v: float  # across Rext at a gain of 1
    current_ratio: float  # output current over the current in Rext
    logic_high: float  # VIH(min) as a fraction of VDD
    supply_ma: dict[float, dict[float, float]]  # VDD -> Rext in ohms -> IDD(on), maximum


_SHEETS = {
    "MBI5042": _Sheet(16, 0.61, 23, 0.7, {3.3: {6000: 5, 700: 6.5, 460: 7.5}, 5.0: {6000: 5, 700: 7, 348: 11}}),
    "MBI5043": _Sheet(16, 0.61, 23, 0.7, {3.3: {12000: 6, 680: 7.5, 460: 9}, 5.0: {12000: 6, 680: 8, 348: 13}}),
    "MBI5031": _Sheet(16, 0.61, 23.3, 0.7, {3.3: {700: 11, 230: 13}, 5.0: {700: 11, 230: 13}}),
    "MBI5035": _Sheet(16, 1.24, 15, 0.7, {3.3: {6000: 5.5, 930: 9}, 5.0: {6000: 5.5, 930: 9.5}}),
    # The row with CKI running at 10 MHz, the highest in its table.
    "MBI6023": _Sheet(12, 0.61, 23, 0.73, {3.3: {680: 15}, 5.0: {680: 20}}),
}

# "Load Supply Voltage": output current in mA -> the least VDS that keeps it constant.
_KNEES_V: dict[str, dict[float, float]] = {
    "MBI5042": {2: 0.4, 45: 1.0},
    "MBI5043": {2: 0.4, 30: 1.0},
    "MBI5031": {5: 0.4, 90: 1.0},
    "MBI5035": {20: 0.2, 40: 0.6},
    "MBI6023": {30: 0.84},
}
_ABSOLUTE_MAX_MA = {"MBI5042": 45, "MBI5043": 45, "MBI5031": 100, "MBI5035": 50, "MBI6023": 45}
_PACKAGE_MAX_MA = {("MBI5043", "GM"): 25}

# Junction-to-ambient thermal resistance in °C/W, on the JESD51 test board.
PACKAGES = {
    "MBI5042": {"GF": 49.69, "GP": 61.56, "GTS": 35.45, "GFN": 40.01},
    # The sheet rates GP at 1.60 W, although its own formula gives 2.02 W for 62 °C/W.
    "MBI5043": {"GP": 62.0, "GM": 90.71},
    "MBI5031": {"GF": 52.37, "GTS": 32.34, "GFN": 35.85},
    "MBI5035": {"GF": 53.28, "GP": 70.9},
    "MBI6023": {"GP": 68.63, "GFN": 42.12},
}


def output_ma(chip: str, rext_ohms: float, gain: float = 1.0) -> float:
    """Return the current of one output."""
    return _millivolts(chip, gain) / _positive("rext_ohms", rext_ohms)


def rext_ohms(chip: str, current_ma: float, gain: float = 1.0) -> float:
    """Return the resistor that sets each output to `current_ma`."""
    return _millivolts(chip, gain) / _positive("current_ma", current_ma)


def min_vds(chip: str, current_ma: float) -> float:
    """Return the least voltage across an output that keeps its current constant.

    The sheet's figures are interpolated by current, and held level beyond the first and last.
    """
    _sheet(chip)
    knees_v = _KNEES_V[chip]
    return float(np.interp(_positive("current_ma", current_ma), list(knees_v), list(knees_v.values())))


def max_output_ma(chip: str, package: str) -> float | None:
    """Return the most that an output may carry in this package, or None if the package sets no limit of its own."""
    _thermal_resistance(chip, package)
    return _PACKAGE_MAX_MA.get((chip, package))


def absolute_max_ma(chip: str) -> float:
    """Return the output current beyond which the chip may be damaged."""
    _sheet(chip)
    return _ABSOLUTE_MAX_MA[chip]


def dissipation_w(chip: str, *, current_ma: float, vds: float, vdd: float, duty: float = 1.0) -> float:
    """Return the heat in one chip whose outputs all carry `current_ma` across `vds` for `duty` of the time.

    IDD is the table's maximum, interpolated by output current and held level beyond the first and last rows.
    """
    sheet = _sheet(chip)
    for name, value in (("current_ma", current_ma), ("vds", vds)):
        if not value >= 0:
            raise ValueError(f"{name} must be 0 or more, not {value!r}")
    if not 0 <= duty <= 1:
        raise ValueError(f"duty must be from 0 to 1, not {duty!r}")
    table = sheet.supply_ma[_supply_v(vdd)]
    supply_ma = float(np.interp(current_ma, [output_ma(chip, ohms) for ohms in table], list(table.values())))
    return (supply_ma * vdd + current_ma * duty * vds * sheet.outputs) / 1000


def max_dissipation_w(chip: str, package: str, ambient_c: float = 25) -> float:
    """Return the power that brings the junction to its absolute maximum."""
    return max(0.0, MAX_JUNCTION_C - ambient_c) / _thermal_resistance(chip, package)


def junction_c(chip: str, package: str, watts: float, ambient_c: float = 25) -> float:
    """Return the junction temperature of a chip that dissipates `watts`."""
    return ambient_c + watts * _thermal_resistance(chip, package)


def logic_high_v(chip: str, vdd: float) -> float:
    """Return the lowest input voltage that is sure to read as high."""
    return _sheet(chip).logic_high * _supply_v(vdd)


def _millivolts(chip: str, gain: float) -> float:
    """Output current times Rext."""
    sheet = _sheet(chip)
    return 1000 * sheet.rext_v * sheet.current_ratio * _positive("gain", gain)


def _sheet(chip: str) -> _Sheet:
    if chip not in _SHEETS:
        raise ValueError(f"chip must be one of {', '.join(_SHEETS)}, not {chip!r}")
    return _SHEETS[chip]


def _thermal_resistance(chip: str, package: str) -> float:
    _sheet(chip)
    if package not in PACKAGES[chip]:
        raise ValueError(f"package must be one of {', '.join(PACKAGES[chip])} for the {chip}, not {package!r}")
    return PACKAGES[chip][package]


def _supply_v(vdd: float) -> float:
    if vdd not in (3.3, 5.0):
        raise ValueError(f"vdd must be 3.3 or 5.0, not {vdd!r}")
    return vdd


def _positive(name: str, value: float) -> float:
    if not value > 0:
        raise ValueError(f"{name} must be more than 0, not {value!r}")
    return value
