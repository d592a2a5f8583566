"""Clock rates: as fast as the datasheets allow, and never faster."""

import math

import numpy as np
import pytest

from chains.support import (
    CONTROL_PINS,
    SPWM_CHIPS,
    assert_shows,
    make,
    pin_of,
    reported_clock_hz,
    show,
)
from mbiled_host.simulator import Rig
from simulator.probe import Probe

SYSTEM_MHZ = (48, 125, 133, 150, 200)
# By VDD: the rated MHz, and the MHz that tPD0 + tSU0 leave a chain.
DATA_MHZ = {
    "MBI5042": {3.3: (25, 22.2), 5.0: (30, 27.0)},
    "MBI5043": {3.3: (25, 25), 5.0: (30, 30)},
    "MBI5031": {3.3: (25, 24.4), 5.0: (30, 29.4)},
    "MBI5035": {3.3: (20, 18.9), 5.0: (25, 23.3)},
    "MBI5030": {3.3: (25, 24.4), 5.0: (30, 29.4)},
    "MBI5026": {5.0: (25, 25)},
    "MBI5124": {3.3: (25, 18.9), 5.0: (25, 25)},
    "MBI5034": {3.3: (20, 20), 5.0: (30, 30)},
    "MBI6023": {3.3: (10, 10), 5.0: (10, 10)},
}
GCLK_MHZ = {3.3: 20, 5.0: 33}

each_vdd = pytest.mark.parametrize("vdd", [3.3, 5.0])
each_supply = pytest.mark.parametrize(("chip", "vdd"), [(chip, vdd) for chip in DATA_MHZ for vdd in DATA_MHZ[chip]])


def fastest_hz(system_mhz, limit_mhz):
    return system_mhz * 1e6 / (2 * math.ceil(system_mhz / (2 * limit_mhz)))


@pytest.mark.parametrize("system_mhz", SYSTEM_MHZ)
@each_supply
def test_the_top_rates_break_no_limit(chip, vdd, system_mhz):
    for chips, limit_mhz in enumerate(DATA_MHZ[chip][vdd], 1):
        options = {"gclk_hz": GCLK_MHZ[vdd] * 1e6} if chip in SPWM_CHIPS else {}
        with Rig(system_mhz * 1_000_000) as rig:
            chain = make(chip, chips, clock_hz=limit_mhz * 1e6, vdd=vdd, with_sdo=chip != "MBI6023", **options)
            assert reported_clock_hz(chain) == pytest.approx(fastest_hz(system_mhz, limit_mhz), abs=1)
            if chip in SPWM_CHIPS:
                assert chain.gclk_hz == pytest.approx(fastest_hz(system_mhz, GCLK_MHZ[vdd]), abs=1)
                assert chain.read_config() == rig.display.configs
            if chip != "MBI6023":
                assert chain.self_test()
            assert_shows(rig, chain, show(chain))


@pytest.mark.parametrize("system_mhz", [*SYSTEM_MHZ, 60, 96])
@each_vdd
@pytest.mark.parametrize("chip", ["MBI5042", "MBI5031", "MBI5035"])
def test_the_top_rates_break_no_limit_in_a_scan(chip, vdd, system_mhz):
    options = {"gclk_hz": GCLK_MHZ[vdd] * 1e6} if chip in SPWM_CHIPS else {"min_refresh_hz": 20_000}
    with Rig(system_mhz * 1_000_000) as rig:
        chain = make(chip, rows=2, clock_hz=DATA_MHZ[chip][vdd][0] * 1e6, vdd=vdd, **options)
        assert_shows(rig, chain, show(chain))


@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize(("vdd", "limit_hz"), [(3.3, 10e6), (5.0, 16.5e6)])
def test_a_doubled_gclk_has_its_own_limit(rig, vdd, limit_hz, rows):
    with pytest.raises(ValueError, match=f"gclk_double needs a GCLK of at most {limit_hz / 1e6:.1f} MHz"):
        make("MBI5042", rows=rows, vdd=vdd, gclk_hz=2 * limit_hz, gclk_double=True)
    chain = make("MBI5042", rows=rows, vdd=vdd, gclk_hz=limit_hz, gclk_double=True)
    assert_shows(rig, chain, show(chain))


@pytest.mark.parametrize("wanted_hz", [None, 7_812_500, 7_812_499, 1e6, 250e3])
@pytest.mark.parametrize("chip", ["MBI5042", "MBI5035", "MBI6023"])
def test_the_reported_data_clock_is_the_one_on_the_pin(rig, chip, wanted_hz):
    chain = make(chip, clock_hz=wanted_hz)
    clock = pin_of(chain, CONTROL_PINS[chip][0])
    probe = Probe(rig.board, [clock])
    chain.show()
    chain.wait()
    measured_hz = 1e12 / np.diff(probe.times(clock, 1)).min()
    assert measured_hz == pytest.approx(reported_clock_hz(chain), abs=1)
    assert measured_hz == pytest.approx(fastest_hz(125, (wanted_hz or 8e6) / 1e6))
    assert len(set(probe.pulses(clock, 1))) == 1  # a fractional divider would give two lengths


@pytest.mark.parametrize("rows", [1, 2])
@pytest.mark.parametrize("wanted_hz", [20e6, 8e6, 3.9e6, 1e6, 333e3])
def test_the_reported_gclk_is_the_one_on_the_pin(rig, wanted_hz, rows):
    probe = Probe(rig.board, [3])
    with make("MBI5042", rows=rows, gclk_hz=wanted_hz, dclk_hz=wanted_hz) as chain:
        pass
    assert 1e12 / np.diff(probe.times(3, 1)).min() == pytest.approx(chain.gclk_hz, abs=1)
    assert 0.75 * wanted_hz < chain.gclk_hz <= wanted_hz


@each_supply
@pytest.mark.parametrize("chips", [1, 2])
def test_a_data_clock_beyond_the_datasheet_is_refused_with_the_limit(rig, chip, chips, vdd):
    limit_mhz = DATA_MHZ[chip][vdd][chips - 1]
    with pytest.raises(ValueError, match=f"{CONTROL_PINS[chip][0]}_hz is .*{limit_mhz:.1f} MHz"):
        make(chip, chips, clock_hz=limit_mhz * 1e6 + 100_000, vdd=vdd)


@each_vdd
@pytest.mark.parametrize("chip", SPWM_CHIPS)
def test_a_gclk_beyond_the_datasheet_is_refused_with_the_limit(rig, chip, vdd):
    with pytest.raises(ValueError, match=f"gclk_hz is .*{GCLK_MHZ[vdd]}.0 MHz"):
        make(chip, gclk_hz=GCLK_MHZ[vdd] * 1e6 + 1, vdd=vdd)


def test_the_models_notice_a_rate_that_is_meant_for_5_volts():
    with Rig(200_000_000, vdd=3.3) as rig:
        make("MBI5042", 2, vdd=5.0, clock_hz=27e6)
        assert {violation.parameter for violation in rig.violations} == {"tPD0+tSU0"}
