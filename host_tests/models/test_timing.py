"""Each switching-table figure passes on its limit and fails just beyond it."""

import pytest

from models.bench import CLOCK, GCLK, LE, OE, SDI, Bench

# Each is a list of (pin, level, ns until the next edge), in which None is the time under test.
SETUP = [(SDI, 1, None), (CLOCK, 1, 0)]
HOLD = [(CLOCK, 1, None), (SDI, 1, 0)]
LE_RISE_SETUP = [(LE, 1, None), (CLOCK, 1, 0)]
LE_FALL_SETUP = [(LE, 1, 99), (LE, 0, None), (CLOCK, 1, 0)]
LE_RISE_HOLD = [(CLOCK, 1, None), (LE, 1, 0)]
LE_FALL_HOLD = [(LE, 1, 99), (CLOCK, 1, None), (LE, 0, 0)]
AFTER_READ = [(LE, 1, 99), *[(CLOCK, 1, 99), (CLOCK, 0, 99)] * 5, (LE, 0, None), (CLOCK, 1, 0)]


def high(pin):
    return [(pin, 1, None), (pin, 0, 0)]


def low(pin):
    return [(pin, 1, 999), (pin, 0, None), (pin, 1, 0)]


def period(pin):
    return [(pin, 1, 0), (pin, 0, None), (pin, 1, 0)]


# Parameter, edges, then the minimum in ns at (3.3 V, 5 V) for the MBI5042, MBI5043 and MBI5031.
FAMILY = [
    ("tSU0", SETUP, (10, 7), (10, 7), (1, 1)),
    ("tH0", HOLD, (10, 7), (10, 7), (3, 3)),
    ("tSU1", LE_RISE_SETUP, (10, 7), (10, 7), (1, 1)),
    ("tSU2", LE_FALL_SETUP, (10, 7), (10, 7), (5, 5)),
    ("tH1", LE_FALL_HOLD, (10, 7), (10, 7), (7, 7)),
    ("tPD2", AFTER_READ, (50, 60), (60, 50), (50, 40)),
    ("tw(L)", high(LE), (15, 15), (20, 15), (5, 5)),
    ("tw(DCLK)", high(CLOCK), (15, 10), (15, 10), (20, 15)),
    ("tw(DCLK)", low(CLOCK), (15, 10), (15, 10), (20, 15)),
    ("tw(GCLK)", high(GCLK), (15, 10), (15, 10), (20, 15)),
    ("tw(GCLK)", low(GCLK), (15, 10), (15, 10), (20, 15)),
    ("FDCLK", period(CLOCK), *[(1000 / 25, 1000 / 30)] * 3),
    ("FGCLK", period(GCLK), *[(1000 / 20, 1000 / 33)] * 3),
    ("tPD0+tSU0", period(CLOCK), (45, 37), (35, 32), (41, 34)),
]
# The same for the MBI5026 (5 V only), MBI5124 and MBI5034.
LATCHES = [
    ("tsu(D)", SETUP, (None, 5), (3, 3), (3, 3)),
    ("th(D)", HOLD, (None, 10), (5, 5), (5, 5)),
    ("tsu(L)", LE_FALL_SETUP, (None, 5), (5, 5), (10, 10)),
    ("th(L)", LE_RISE_HOLD, (None, 5), (5, 5), (10, 10)),
    ("tw(L)", high(LE), (None, 20), (20, 20), (15, 15)),
    ("tw(CLK)", high(CLOCK), (None, 20), (20, 20), (25, 15)),
    ("tw(OE)", low(OE), (None, 200), (70, 65), (30, 20)),
    ("FCLK", period(CLOCK), (None, 40), (40, 40), (50, 1000 / 30)),
    ("tPD0+tSU0", period(CLOCK), (None, 40), (53, 38), (38, 33)),
]
LIMITS = [
    *[
        (chip, parameter, edges, minima_ns)
        for parameter, edges, *columns in LATCHES
        for chip, minima_ns in zip(("MBI5026", "MBI5124", "MBI5034"), columns, strict=True)
    ],
    ("MBI5153", "tSU0", SETUP, (7, 5)),
    ("MBI5153", "tH0", HOLD, (8, 6)),
    ("MBI5153", "tSU1", LE_RISE_SETUP, (10, 8)),
    ("MBI5153", "tH1", LE_RISE_HOLD, (10, 8)),
    ("MBI5153", "tH1", LE_FALL_HOLD, (10, 8)),
    ("MBI5153", "tSU3", AFTER_READ, (52, 50)),
    ("MBI5153", "tw(LE)", high(LE), (16, 15)),
    ("MBI5153", "tcc", low(LE), (52, 50)),
    ("MBI5153", "tw(CLK)", high(CLOCK), (13, 12)),
    ("MBI5153", "tw(CLK)", low(GCLK), (13, 12)),
    ("MBI5153", "FDCLK", period(CLOCK), (40, 1000 / 30)),
    ("MBI5153", "FGCLK", period(GCLK), (50, 1000 / 33)),
    ("MBI5034", "tpLH0", AFTER_READ, (45, 35)),
    *[
        (chip, parameter, edges, minima_ns)
        for parameter, edges, *columns in FAMILY
        for chip, minima_ns in zip(("MBI5042", "MBI5043", "MBI5031"), columns, strict=True)
    ],
    ("MBI5035", "tsu(D)", SETUP, (3, 3)),
    ("MBI5035", "th(D)", HOLD, (5, 5)),
    ("MBI5035", "tsu(L)", LE_RISE_SETUP, (10, 10)),
    ("MBI5035", "tsu(L)", LE_FALL_SETUP, (10, 10)),
    ("MBI5035", "th(L)", LE_RISE_HOLD, (10, 10)),
    ("MBI5035", "th(L)", LE_FALL_HOLD, (10, 10)),
    ("MBI5035", "tw(L)", high(LE), (20, 20)),
    ("MBI5035", "tw(CLK)", high(CLOCK), (20, 20)),
    ("MBI5035", "tw(OE)", low(OE), (100, 70)),
    ("MBI5035", "FCLK", period(CLOCK), (50, 40)),
    ("MBI5035", "tPD0+tSU0", period(CLOCK), (53, 43)),
    ("MBI6023", "tSU", [(CLOCK, 1, 99), (SDI, 1, None), (CLOCK, 0, 0)], (7.5, 7.5)),
    ("MBI6023", "tHD", [(CLOCK, 1, 99), (CLOCK, 0, None), (SDI, 1, 0)], (7.5, 7.5)),
    ("MBI6023", "tw(CKI)", high(CLOCK), (20, 15)),
    ("MBI6023", "tw(CKI)", low(CLOCK), (20, 15)),
    ("MBI6023", "FCKI", period(CLOCK), (100, 100)),
]


def play(bench, edges, tested_ns):
    for pin, level, ns in edges:
        bench.set({pin: level}, tested_ns if ns is None else ns)
    return bench.broken


@pytest.mark.parametrize(("chip", "parameter", "edges", "minima_ns"), LIMITS)
def test_limit(chip, parameter, edges, minima_ns):
    for vdd, minimum_ns in zip((3.3, 5.0), minima_ns, strict=True):
        if minimum_ns is None:
            continue
        assert parameter not in play(Bench(chip, 2, vdd=vdd), edges, minimum_ns)
        assert parameter in play(Bench(chip, 2, vdd=vdd), edges, minimum_ns * 0.998)
    assert parameter not in play(Bench(chip, 2, check_timing=False), edges, 0)


def test_one_chip_runs_at_the_rated_clock_and_a_chain_does_not():
    for chips, broken in (1, set()), (2, {"tPD0+tSU0"}):
        bench = Bench("MBI5042", chips, half_ns=20)
        bench.frame([0x5555] * 16 * chips)
        assert bench.broken == broken


@pytest.mark.parametrize(
    ("config", "high_ns", "low_ns", "broken"),
    [
        (0, 15, 35, set()),
        (0, 36, 14, {"tw(GCLK)"}),
        (0, 24, 25, {"FGCLK"}),
        (8, 25, 75, set()),
        (8, 24, 76, {"tw(GCLK,2x)"}),
        (8, 49, 50, {"FGCLK,2x"}),
    ],
)
@pytest.mark.parametrize("clock_first", [False, True])
def test_free_running_gclk(config, high_ns, low_ns, broken, clock_first):
    bench = Bench("MBI5042")
    steps = [lambda: bench.configure(config), lambda: bench.start_gclk(high_ns * 1000, low_ns * 1000)]
    for step in reversed(steps) if clock_first else steps:
        step()
    assert bench.broken == broken


def test_a_violation_names_the_parameter_the_measurement_and_the_limit():
    bench = Bench("MBI5042", lanes=3)
    play(bench, period(CLOCK), 25)
    assert [str(violation) for violation in bench.display.violations] == [
        "tw(DCLK): measured 0 ns, limit 15 ns, at 0.000 µs",
        "FDCLK: measured 40 MHz, limit 25 MHz, at 0.025 µs",
    ]


def test_violations_are_capped():
    bench = Bench("MBI5042", half_ns=5)
    bench.frame([0] * 16)
    assert len(bench.display.violations) == 100
