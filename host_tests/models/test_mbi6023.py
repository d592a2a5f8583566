"""The MBI6023's packets."""

import pytest

from models.bench import CLOCK, SDI, Bench, bits_of

# (level bits, chips) -> header. Those for 16 bits and 1 or 3 chips are as a shipped product sends them.
HEADERS = {
    (16, 1): 0xFC00_FC00_0000,
    (16, 2): 0xFC00_FC01_9001,
    (16, 3): 0xFC00_FC02_9002,
    (16, 256): 0xFC00_FCFF_00FF,
    (10, 1): 0x2B000000,
    (10, 2): 0x2B900001,
    (10, 3): 0x2B900002,
    (10, 256): 0x2B0000FF,
}
ONES, TWOS = [1] * 12, [2] * 12
MILLISECOND_NS = 10**6


def packet(levels, depth=16, header=None):
    header = HEADERS[depth, len(levels) // 12] if header is None else header
    return bits_of(header, 3 * depth) + [bit for level in reversed(levels) for bit in bits_of(level, depth)]


def send(bench, bits, quiet_ns=MILLISECOND_NS):
    """Both lines stay low for `quiet_ns` and half a cycle before the first bit."""
    bench.wait(quiet_ns)
    for bit in bits:
        bench.set({CLOCK: 1, SDI: bit}, bench.half_ns)
        bench.set({CLOCK: 0}, bench.half_ns)
    bench.set({SDI: 0})


@pytest.mark.parametrize(("depth", "chips"), HEADERS)
def test_a_packet_arrives_with_its_last_bit(depth, chips):
    bench = Bench("MBI6023", chips)
    levels = [(index * 7919 + 1) % (1 << depth) for index in range(12 * chips)]
    *bits, last = packet(levels, depth)
    send(bench, bits)
    assert bench.display.frames == 0
    send(bench, [last], 0)
    assert (bench.display.levels, bench.display.frames, bench.broken) == (levels, 1, set())
    count_ps = bench.display.cycle_ps >> depth
    assert 1e6 / count_ps == pytest.approx(12, rel=1e-4)
    assert bench.light_ps(bench.display.cycle_ps) == [level * count_ps for level in levels]


def test_a_miscounted_chain_takes_the_nearest_chips_levels():
    bench = Bench("MBI6023", 2)
    send(bench, packet(list(range(36))))
    send(bench, packet(ONES, 10))
    assert (bench.display.levels, bench.broken) == (ONES + list(range(12, 24)), set())


@pytest.mark.parametrize(
    ("depth", "header", "parameter"),
    [
        (16, 0xF800_FC00_0000, "header H"),
        (16, 0xFC00_F800_0000, "header H"),
        (16, 0xFC01_FC00_A000, "header A"),
        (16, 0xFC00_FC00_0003, "header L"),
        (16, 0xFC00_FC00_8000, "header parity"),
        (10, 0x2B000001, "header parity"),
    ],
)
@pytest.mark.parametrize("check_timing", [True, False])
def test_a_bad_header_loses_only_its_packet(depth, header, parameter, check_timing):
    bench = Bench("MBI6023", half_ns=50 * check_timing, check_timing=check_timing)
    send(bench, packet(ONES, depth, header))
    send(bench, packet(TWOS, depth), MILLISECOND_NS * check_timing)
    assert (bench.display.levels, bench.display.frames) == (TWOS, 1)
    assert [violation.parameter for violation in bench.display.violations] == [parameter]


@pytest.mark.parametrize(("prefix_scales", "prefix_ns"), [(True, 17_200), (False, 860_000)])
def test_the_prefix_is_more_than_172_cycles(prefix_scales, prefix_ns):
    bench = Bench("MBI6023", prefix_scales=prefix_scales)
    send(bench, packet(TWOS))
    send(bench, packet([4] * 12), prefix_ns - 50)
    assert bench.display.levels == TWOS
    send(bench, packet(ONES), prefix_ns - 49)
    assert bench.display.levels == ONES
    assert [violation[:3] for violation in bench.display.violations] == [("prefix", prefix_ns, prefix_ns)]


def test_sdi_must_be_low_in_the_prefix():
    bench = Bench("MBI6023")
    send(bench, packet(ONES))
    bench.set({SDI: 1})
    send(bench, packet(TWOS))
    assert (bench.display.levels, bench.broken) == (ONES, {"prefix with SDI low"})


def test_nothing_may_follow_a_packet():
    bench = Bench("MBI6023")
    send(bench, [*packet(ONES, 10), 0, 0])
    assert (bench.display.levels, bench.broken) == (ONES, {"prefix"})


@pytest.mark.parametrize("pause_cycles", [95, 2])
@pytest.mark.parametrize("position", [1, 2, 100])
@pytest.mark.parametrize("too_long", [False, True])
def test_a_pause_aborts_the_packet(pause_cycles, position, too_long):
    bench = Bench("MBI6023", pause_cycles=pause_cycles)
    bits = packet(ONES)
    send(bench, bits[:position])
    send(bench, bits[position:], pause_cycles * 100 + too_long)
    assert (bench.display.frames, bench.broken) == ((0, {"pause"}) if too_long else (1, set()))
    send(bench, packet(TWOS))
    assert bench.display.levels == TWOS


def test_a_prefix_ends_a_cut_packet():
    bench = Bench("MBI6023")
    send(bench, packet(ONES)[:100])
    send(bench, packet(TWOS))
    assert (bench.display.levels, bench.broken) == (TWOS, {"pause"})


@pytest.mark.parametrize(("half_ns", "broken"), [(2500, set()), (2600, {"FCKI"})])
def test_the_slowest_clock(half_ns, broken):
    bench = Bench("MBI6023", half_ns=half_ns)
    send(bench, packet(ONES))
    assert bench.broken == broken


def test_without_timing_checks_packets_are_framed_by_length():
    bench = Bench("MBI6023", half_ns=0, check_timing=False)
    bits = packet(ONES, 10) + packet(TWOS)
    send(bench, bits[:70])
    send(bench, bits[70:])
    assert (bench.display.levels, bench.display.frames, bench.broken) == (TWOS, 2, set())


def test_each_colour_has_its_own_resistor():
    current_ma = Bench("MBI6023", 2, rext_ohms=(1403, 701.5, 2806)).display.current_ma()
    assert current_ma == pytest.approx([10, 20, 5] * 8)
