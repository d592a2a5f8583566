"""Rows that a shift register selects."""

import pytest

from models.bench import Bench

A, B, C = 20, 17, 28


def shifting(**options):
    return Bench("MBI5035", rows=4, row_pins=(A, B, C), row_select="shift", **options)


def step(bench, data, ns=50):
    bench.set({C: data}, ns)
    bench.set({A: 1}, ns)
    bench.set({A: 0}, ns)
    return bench.display.selected_rows


def test_a_one_walks_down_the_rows_and_out():
    bench = shifting()
    assert [step(bench, data) for data in (1, 0, 0, 0, 1, 0, 0, 0, 0)] == [[0], [1], [2], [3]] * 2 + [[]]
    assert not bench.broken


def test_it_may_start_with_anything_in_it():
    bench = shifting(row_register=0b0101)
    assert [bench.display.selected_rows, step(bench, 1), step(bench, 0)] == [[0, 2], [0, 1, 3], [1, 2]]


@pytest.mark.parametrize(("row_blank", "while_high"), [("blanks", []), ("ignored", [0])])
def test_both_readings_of_b(row_blank, while_high):
    bench = shifting(row_blank=row_blank)
    bench.set({B: 1})
    assert step(bench, 1) == while_high
    bench.set({B: 0})
    assert bench.display.selected_rows == [0]


def test_short_pulses_are_recorded():
    bench = shifting(row_pulse_ns=51)
    step(bench, 1)
    assert bench.broken == {"row clock pulse", "row data setup"}


def test_it_forgets_with_the_chips():
    bench = shifting(row_register=0b1000, enable=7, enable_switches="chips")
    bench.set({7: 1})
    assert step(bench, 1) == [0]
    bench.set({7: 0})
    assert bench.display.selected_rows == [3]
