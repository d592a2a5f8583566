"""The electrical sums against the datasheets' own figures."""

import pytest

from mbiled_host import electrical


@pytest.mark.parametrize(
    ("chip", "ohms", "current_ma", "tolerance"),
    [
        ("MBI5042", 700, 20, 0.005),
        ("MBI5043", 700, 20, 0.005),
        ("MBI5043", 680, 20, 0.035),  # the prose; the tables give 700 Ω for the same current
        ("MBI5031", 700, 20, 0.02),  # the 5 V table says 21 mA
        ("MBI5031", 560, 25.7, 0.015),
        ("MBI5031", 220, 64.5, 0.005),
        ("MBI5035", 930, 20, 1e-9),
        ("MBI5035", 1860, 10, 1e-9),
        ("MBI5026", 360, 52.5, 1e-9),
        ("MBI5124", 1820, 10.05, 0.01),
        ("MBI5034", 330, 42.5, 0.005),
        ("MBI5030", 220, 64.5, 0.005),
        ("MBI5153", 1464, 10, 1e-9),
        ("MBI6023", 311, 45, 0.005),
        ("MBI6023", 467, 30, 0.005),
    ],
)
def test_current_and_resistor(chip, ohms, current_ma, tolerance):
    assert electrical.output_ma(chip, ohms) == pytest.approx(current_ma, rel=tolerance)
    assert electrical.rext_ohms(chip, current_ma) == pytest.approx(ohms, rel=tolerance)


def test_gain_scales_the_current_once():
    assert electrical.output_ma("MBI5043", 701.5, gain=1.5) == pytest.approx(30)
    assert electrical.rext_ohms("MBI5043", 30, gain=1.5) == pytest.approx(701.5)


RATED_W = {
    "MBI5042": {"GF": 2.52, "GP": 2.03, "GTS": 3.53, "GFN": 3.12},
    # The sheet prints 1.60 W for GP, against its own formula's (150 − 25) / 62.
    "MBI5043": {"GP": 2.02, "GM": 1.38},
    "MBI5031": {"GF": 2.39, "GTS": 3.87, "GFN": 3.49},
    "MBI5035": {"GF": 2.35, "GP": 1.76},
    "MBI5026": {"CN": 2.32, "CNS": 1.87, "CD": 2.51, "CF": 2.12, "CP": 1.73, "CPA": 1.73},
    "MBI5124": {"GF": 2.35, "GP": 1.76, "GM": 1.34, "GFN": 3.12},  # the sheet rounds GF and GM down
    "MBI5034": {"GF": 1.83, "GP": 1.76},
    "MBI5030": {"GF": 2.39, "GTS": 3.87, "GFN": 3.49},
    "MBI5153": {"GP": 1.80, "GFN": 3.12},  # the sheet rounds GP down
    "MBI6023": {"GP": 1.82, "GFN": 2.97},
}


@pytest.mark.parametrize("chip", RATED_W)
def test_the_power_ratings(chip):
    limits_w = {package: electrical.max_dissipation_w(chip, package) for package in electrical.PACKAGES[chip]}
    assert limits_w == pytest.approx(RATED_W[chip], abs=0.005)
    for package, watts in RATED_W[chip].items():
        assert electrical.junction_c(chip, package, watts) == pytest.approx(150, abs=0.5)


def test_a_hot_room_lowers_the_rating():
    assert electrical.max_dissipation_w("MBI5043", "GP", 88) == pytest.approx(1)
    assert electrical.max_dissipation_w("MBI5043", "GP", 160) == 0
    assert electrical.junction_c("MBI5043", "GP", 0.5, ambient_c=40) == 71


@pytest.mark.parametrize(
    ("chip", "vdd", "supply_ma", "outputs"),
    [("MBI5035", 5.0, 9.5, 16), ("MBI5042", 3.3, 6.5, 16), ("MBI6023", 5, 20, 12)],
)
def test_dissipation_is_the_supply_and_the_outputs(chip, vdd, supply_ma, outputs):
    watts = electrical.dissipation_w(chip, current_ma=20, vds=1.5, vdd=vdd, duty=0.5)
    assert watts == pytest.approx(supply_ma / 1000 * vdd + 0.020 * 0.5 * 1.5 * outputs, abs=1e-4)


@pytest.mark.parametrize(
    ("chip", "current_ma", "volts"),
    [
        ("MBI5042", 0.65, 0.4),
        ("MBI5042", 23.5, 0.7),
        ("MBI5042", 45, 1.0),
        ("MBI5043", 30, 1.0),
        ("MBI5031", 90, 1.0),
        ("MBI5035", 20, 0.2),
        ("MBI5035", 40, 0.6),
        ("MBI6023", 30, 0.84),
    ],
)
def test_the_knee(chip, current_ma, volts):
    assert electrical.min_vds(chip, current_ma) == pytest.approx(volts)


def test_the_most_that_an_output_may_carry():
    assert [electrical.max_output_ma("MBI5043", package) for package in ("GM", "GP")] == [25, None]
    assert [electrical.absolute_max_ma(chip) for chip in ("MBI5042", "MBI5043", "MBI5031")] == [45, 45, 100]
    assert [electrical.current_range_ma("MBI5124", vdd) for vdd in (3.3, 5)] == [(1, 10), (1, 25)]


def test_a_3v3_board_cannot_drive_a_5v_chip():
    assert electrical.logic_high_v("MBI5042", 5.0) == pytest.approx(3.5)
    assert electrical.logic_high_v("MBI6023", 5.0) == pytest.approx(3.65)
    assert electrical.logic_high_v("MBI5035", 3.3) == pytest.approx(2.31)
    assert electrical.logic_high_v("MBI5026", 5.0) == pytest.approx(4.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: electrical.output_ma("MBI9999", 700), "one of .*MBI5042, MBI5043"),
        (lambda: electrical.logic_high_v("MBI5026", 3.3), "must be 5.0 for the MBI5026"),
        (lambda: electrical.output_ma("MBI5042", 0), "rext_ohms must be more than 0"),
        (lambda: electrical.rext_ohms("MBI5042", -1), "current_ma must be more than 0"),
        (lambda: electrical.junction_c("MBI5035", "GTS", 1), "one of GF, GP"),
        (lambda: electrical.logic_high_v("MBI5042", 12), "3.3 or 5.0"),
        (lambda: electrical.dissipation_w("MBI5042", current_ma=20, vds=-1, vdd=5), "vds"),
        (lambda: electrical.dissipation_w("MBI5042", current_ma=20, vds=1, vdd=5, duty=2), "from 0 to 1"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
