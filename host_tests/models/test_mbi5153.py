"""The MBI5153's commands, registers and frame memory."""

import pytest

from models.bench import GCLK, NS, Bench, padded
from models.tile import Tile

ONES, TWOS, THREES = [1] * 32, [2] * 32, [3] * 32


def without_gclk(**options):
    """A chip that has shown ONES and then TWOS, as a capture without GCLK would have it."""
    tile = Tile(**options)
    for levels in ONES, TWOS:
        tile.latch(levels)
        tile.vsync()
    return tile


def test_both_registers_power_on_are_written_and_read_back():
    tile = Tile(2, config=None)
    assert (tile.read(5), tile.read(9)) == ([0x032B] * 2, [0x1010] * 2)
    tile.write(4, [0xDF2B, 0xD30F])
    tile.write(8, [0x4601, 0x6600])
    assert tile.read(5) == tile.display.configs == [0xDF2B, 0xD30F]
    assert (tile.read(9), tile.display.second_configs, tile.broken) == ([0x4601, 0x6600], [0x4601, 0x6600], set())


@pytest.mark.parametrize("between", [None, 5, 10])
def test_any_command_cancels_pre_active(between):
    tile = Tile(config=None)
    tile.command(14)
    tile.shift([0] * 3)
    if between:
        tile.command(between)
    tile.send([0x1234], 4)
    expected = ([0x032B], {"pre-active before a register write"}) if between else ([0x1234], set())
    assert (tile.display.configs, tile.broken) == expected


@pytest.mark.parametrize(("code", "current_ma"), [(0b101011, 10), (0b111100, 18), (0b001111, 3)])
def test_the_note_s_gain_examples(code, current_ma):
    assert Tile(config=code, rext_ohms=1464).display.current_ma()[0] == pytest.approx(current_ma, rel=0.02)


@pytest.mark.parametrize("le_clocks", [2, 3])
def test_a_frame_is_hidden_until_vsync(le_clocks):
    tile = Tile(3, 4)
    levels = list(range(16000, 16192))
    tile.fill(levels)
    assert tile.display.levels == [0] * 192
    tile.vsync(le_clocks)
    assert (tile.display.levels, tile.display.frames, tile.broken, tile.display.warnings) == (levels, 1, set(), [])


def test_lanes_are_interleaved_row_by_row_like_the_leds():
    bench = Bench("MBI5153", lanes=2, start_config=0x012B, half_ns=60)
    for lane_bits in (0b01, 0b10):  # row 0 on lane 0, row 1 on lane 1
        for _ in range(16):
            bench.shift([0] * 13 + [lane_bits, 0, 0], 1)
    bench.command(2)
    assert bench.display.levels == [1] * 16 + [0] * 32 + [1] * 16


def test_without_any_gclk_it_holds_levels_and_only_warns():
    tile = without_gclk()
    assert (tile.display.levels, tile.broken) == (TWOS, set())
    assert {warning.parameter for warning in tile.display.warnings} == {"GCLK pulses while loading"}


def test_vsync_is_ignored_until_16_latches_have_come():
    tile = Tile(rows=1)
    for _ in range(15):
        tile.send([4], 1)
    tile.vsync()
    assert (tile.display.frames, len(tile.display.warnings)) == (0, 1)
    tile.send([4], 1)
    tile.vsync()
    assert tile.display.levels == [1] * 16


@pytest.mark.parametrize(("stale_vsync", "levels"), [("swaps", ONES), ("repeats", TWOS)])
def test_vsync_without_fresh_data(stale_vsync, levels):
    tile = without_gclk(stale_vsync=stale_vsync)
    tile.vsync()
    assert (tile.display.levels, tile.broken) == (levels, set())


@pytest.mark.parametrize(("surplus_latches", "levels"), [("wrap", [4] * 16 + [3] * 16), ("dropped", THREES)])
def test_surplus_latches(surplus_latches, levels):
    tile = without_gclk(surplus_latches=surplus_latches)
    tile.latch(THREES + [4] * 16)
    tile.vsync()
    assert (tile.display.levels, tile.broken) == (levels, {"data latches before VSYNC"})


@pytest.mark.parametrize(("resets", "levels"), [(True, [4] * 16 + [5] * 16), (False, [5] * 16 + [4] * 16)])
def test_a_short_frame_keeps_old_levels_and_may_shift_the_next(resets, levels):
    tile = without_gclk(vsync_resets_pointer=resets)
    tile.latch([3] * 16)
    tile.vsync()
    assert (tile.display.levels, tile.broken) == ([3] * 16 + [1] * 16, {"data latches before VSYNC"})
    tile.latch([4] * 16 + [5] * 16)
    tile.vsync()
    assert tile.display.levels == levels


@pytest.mark.parametrize(("dead_time_latch", "level"), [("taken", 7), ("lost", 0)])
def test_a_latch_in_the_dead_time(dead_time_latch, level):
    tile = Tile(rows=1, dead_time_latch=dead_time_latch)
    tile.run_gclk(513)
    tile.send([7 << 2], 1)
    tile.run_gclk(1)
    for _ in range(15):
        tile.send([1 << 2], 1)
    tile.vsync()
    assert tile.display.levels == [1] * 15 + [level]
    assert ("data latches in the dead time" in tile.broken) == (not level)


def test_a_reset_darkens_until_vsync_and_keeps_the_picture_and_the_registers():
    tile = Tile()
    tile.show([3200] * 32)
    tile.run_gclk(10)
    tile.command(10)
    assert (tile.lit(), tile.display.counter_phases(tile.now), any(tile.scan())) == ([], [0], False)
    tile.vsync()
    assert (tile.scan(), tile.display.configs, tile.broken) == ([100] * 32, [0x012B], set())


@pytest.mark.parametrize("start_seed", range(6))
def test_a_reset_and_both_registers_recover_any_state(start_seed):
    assert any(Tile(2, config=None, start_seed=start_seed).display.levels)
    tile = Tile(2, start_seed=start_seed, vsync_resets_pointer=False)
    levels = [32 * level for level in range(64)]
    tile.show(levels)
    assert (tile.display.levels, tile.scan(), tile.broken) == (levels, list(range(64)), set())


def test_switching_the_chips_off_clears_what_they_were_left_with():
    tile = Tile(config=None, start_seed=1, enable=7, enable_switches="chips")
    tile.set({7: 1}, 6e6)
    assert (tile.read(5), any(tile.display.levels)) == ([0x032B], False)


@pytest.mark.parametrize(
    ("open_test_ns", "wait_ns", "words", "broken"),
    [(700, 700, [0xFFF7, 0x7FFF], set()), (1e5, 1e5, [0xFFF7, 0x7FFF], set()), (1e5, 700, [0, 0], {"tERR-C"})],
)
def test_the_open_led_test_is_dark_and_sees_one_row(open_test_ns, wait_ns, words, broken):
    tile = Tile(2, open_test_ns=open_test_ns)
    tile.lane.open_row_leds |= {(0, 3), (1, 4), (0, 31)}
    tile.show([16000] * 64)
    tile.run_gclk(1)
    tile.command(7)
    assert tile.lit() == []
    tile.wait(wait_ns)
    assert (tile.read(1), tile.broken, len(tile.lit())) == (words, broken, 30)


def test_the_row_must_stay_during_the_open_led_test():
    tile = Tile(open_test_ns=0)
    tile.command(7)
    tile.select(1)
    tile.command(1)
    assert tile.broken == {"row changes during error detection"}


@pytest.mark.parametrize("test_end_latches", [False, True])
def test_whether_the_end_of_the_test_takes_a_place_in_the_frame(test_end_latches):
    tile = Tile(rows=1, open_test_ns=0, test_end_latches=test_end_latches)
    tile.command(7)
    tile.read(1)
    tile.latch(padded(0, 9))
    tile.vsync()
    assert tile.display.levels == (padded(9) if test_end_latches else padded(0, 9))


@pytest.mark.parametrize(
    ("then_pulses", "before_ns", "after_ns", "broken"),
    [
        (50, 10, 1200, set()),  # GCLK's last low half and the command itself take 290 ns
        (49, 10, 1200, {"GCLK pulses before VSYNC"}),
        (50, 9, 1200, {"tH2"}),
        (50, 10, 1199, {"tSU2(VSYNC)"}),
    ],
)
def test_the_waits_around_vsync(then_pulses, before_ns, after_ns, broken):
    tile = Tile()
    tile.fill(ONES, then_pulses)
    tile.vsync(2, before_ns, after_ns)
    tile.scan()
    assert tile.broken == broken


@pytest.mark.parametrize("running", [False, True])
def test_gclk_must_be_stopped_low_at_vsync(running):
    tile = Tile()
    tile.fill(ONES)
    if running:
        tile.start_gclk()
    else:
        tile.set({GCLK: 1})
    tile.vsync()
    assert tile.broken == {"GCLK at VSYNC"}


@pytest.mark.parametrize(("half_ns", "broken"), [(300, set()), (320, {"R(GCLK/DCLK)"})])
def test_gclk_must_keep_up_with_a_fifth_of_dclk(half_ns, broken):
    tile = Tile()
    start_ps = tile.now
    tile.start_gclk(half_ns * NS, half_ns * NS)
    tile.latch(ONES)
    tile.now = start_ps + 200 * 2 * half_ns * NS
    tile.display.clock_stopped(GCLK, tile.now)
    tile.vsync()
    assert tile.broken == broken


@pytest.mark.parametrize(
    ("always", "le_clocks", "broken"), [(True, 1, {"tSU3"}), (False, 1, set()), (False, 5, {"tSU3"})]
)
def test_which_commands_need_the_long_rest(always, le_clocks, broken):
    bench = Bench("MBI5153", half_ns=51, rest_after_every_command=always)
    bench.send([0], le_clocks)
    bench.shift([0])
    assert bench.broken == broken


def test_an_unknown_command_and_a_stray_clock_are_recorded():
    tile = Tile()
    tile.command(6)
    tile.shift([0] * 19, 1)
    assert tile.broken == {"unknown command"}
    tile.shift([0] * 17, 1)
    assert tile.broken == {"unknown command", "clocks before a data latch"}
