"""Chips with a frame memory: the board never sends a row twice, and only has to keep the row pins in step."""

import pytest

from mbiled.start import self_scan
from mbiled_host.simulator import Board
from verify.support import lines_of, settings


@pytest.fixture(autouse=True)
def board():
    with Board() as board:
        yield board


@pytest.mark.parametrize("select", ["binary", "shift"])
def test_the_scan_after_a_frame_is_judged(verify, repl, select):
    repl.jitter = True
    status, report = verify(settings("MBI5153", scan={"rows": 3, "row_pins": [6, 7, 8], "row_select": select}))
    assert status == 0 and "frame 2: a scan of 3 rows lights each LED for its time" in lines_of(report, "ok"), report


@pytest.mark.parametrize(
    ("select", "blanking_us", "sync", "config"),
    [
        ("binary", 50, True, {"double_refresh": True}),
        ("shift", 50, False, {"double_refresh": True}),
        ("one_hot", 120, False, {}),
        ("binary", 0, False, {"double_refresh": True}),
    ],
)
def test_blanking_may_take_most_of_a_rows_time(verify, select, blanking_us, sync, config):
    scan = {"rows": 3, "row_pins": [6, 7, 8], "row_select": select, "blanking_us": blanking_us}
    status, report = verify(
        settings("MBI5153", bits=13, scan=scan, clocks={"gclk_hz": 16e6, "sync": sync}, config=config)
    )
    assert status == 0 and "frame 2: a scan of 3 rows lights each LED for its time" in lines_of(report, "ok"), report


def test_rows_that_are_out_of_step_fail(verify, repl, monkeypatch):
    rows, selecting = self_scan.SelfScanRows, self_scan.SelfScanRows._selecting
    repl.before_start = lambda: monkeypatch.setattr(rows, "_selecting", lambda self, row: selecting(self, row ^ 1))
    status, report = verify(settings("MBI5153", scan={"rows": 2, "row_pins": [6]}))
    assert status == 1 and "levels latched as sent" in report
    assert any("lit for the wrong time" in line for line in lines_of(report, "FAILED")), report
