"""Large panels run from the deployed firmware. A scan's clock is slow, because every edge is emulated."""

import json
import random

import numpy as np
import pytest

from emulated import EmulatedBoard, library_files, require_image
from emulated.library import panel_files
from mbiled_host.models import Display
from mbiled_host.paths import FIRMWARE
from mbiled_host.settings import heap
from mbiled_host.settings.panel_file import read_panel_file
from mbiled_host.simulator import Board
from mbiled_host.streaming.player import adalight

pytestmark = pytest.mark.firmware


def hub75(height):
    return {
        "version": 1,
        "chip": "MBI5035",
        "chips": 4,
        "pins": {"sdi": [0, 1, 2, 3, 4, 5], "clk": 11, "le": 12, "oe": 13},
        "clocks": {"clk_hz": 200_000},
        "scan": {"rows": height // 2, "row_pins": [6, 7, 8, 9, 10][: (height // 2 - 1).bit_length()]},
        "layout": {"width": 64, "height": height, "mirror_x": True, "interleave": height // 2},
        "wiring": {"colours_by": "lane"},
        "colour": {"gamma": 1},
    }


def needed_bytes(tmp_path, settings):
    (tmp_path / "panel.json").write_text(json.dumps(settings))
    with Board():
        return heap.needed_bytes(read_panel_file(tmp_path / "panel.json").settings)


def picture_on(board, settings):
    """From the bit planes that are latched in one scan."""
    rows = settings["scan"]["rows"]
    display = Display(
        "MBI5035", 4, sdi=range(6), clock=11, le=12, oe=13, rows=rows, row_pins=settings["scan"]["row_pins"]
    )
    marks_ps = []
    display.on_latch = lambda time_ps: display.frames % (8 * rows) == 2 and marks_ps.append(display.on_time_ps(time_ps))
    board.attach(display)
    board.run_until(lambda: len(marks_ps) == 2)
    board.detach_all()
    on_ps = (marks_ps[1] - marks_ps[0]).reshape(rows, 2, 3, 64)  # row, half, colour, output
    return np.round(on_ps * 255 / on_ps.max()).transpose(1, 0, 3, 2)[:, :, ::-1].astype(np.uint8).tobytes()


@pytest.mark.parametrize(("runtime", "height"), [("micropython", 64), ("circuitpython", 32)])
def test_it_runs_streams_and_goes_dark(runtime, height):
    require_image(runtime)
    settings = hub75(height)
    start = {file: (FIRMWARE / file).read_bytes() for file in (("main.py",) if height == 64 else ("boot.py",))}
    board = EmulatedBoard(runtime, library_files(runtime) | start | {"panel.json": json.dumps(settings).encode()})
    if runtime == "micropython":
        board.read_until("commands()", 30)
    else:  # code.py's panel would not outlive it
        board.exec("from mbiled_app.console import *\nbars()", 60)

    picture = b"\xff" + random.Random(1).randbytes(64 * height * 3 - 1)
    board.start("stream(idle_s=0.3, hold=True)")
    board.read_until("Ctrl-C stops.\n", 30)
    (board.type if runtime == "micropython" else board.write_data_port)(adalight(picture))
    board.finish(30)
    assert picture_on(board, settings) == picture

    board.exec("panel.deinit()")


def deployed(runtime, tmp_path, settings):
    """Return the board, and the RAM that `mbiled check` says its panel needs."""
    require_image(runtime)
    needed = needed_bytes(tmp_path, settings)
    files = library_files(runtime) | panel_files(runtime, tmp_path / "panel.json")
    if runtime == "circuitpython":
        files["boot.py"] = (FIRMWARE / "boot.py").read_bytes()
    return EmulatedBoard(runtime, files), needed


def pwm(width, lanes):
    return {
        "version": 1,
        "chip": "MBI5042",
        "chips": 6 * width // lanes,
        "rext_ohms": 700,
        "pins": {"sdi": list(range(6, 6 + lanes)), "dclk": 3, "le": 4, "gclk": 5},
        "layout": {"width": width, "height": 32},
    }


@pytest.mark.parametrize(
    ("runtime", "name", "settings"),
    [("micropython", "MicroPython", pwm(176, 8)), ("circuitpython", "CircuitPython", pwm(94, 1))],
)
def test_a_panel_that_check_says_fits_has_a_power_limit_and_streams(tmp_path, runtime, name, settings):
    """A heap breaks into pieces, so only starting a panel can show it."""
    board, needed = deployed(runtime, tmp_path, settings | {"power": {"max_ma": 2000}})
    assert 0.95 < needed / heap.ROOM_BYTES[name] < 1.05
    said = board.exec("from mbiled_app.startup import console\nconsole.bars()\nconsole.stream(wait_s=0.1)", 60)
    assert said.startswith("Waiting for frames") and board.eval("console.panel.limited")


def test_the_largest_panel_that_may_fit_starts_on_circuitpython(tmp_path):
    board, needed = deployed("circuitpython", tmp_path, pwm(108, 1))
    assert 0.95 < needed / heap.MOST_BYTES["CircuitPython"] <= 1
    assert board.exec("import mbiled\npanel = mbiled.load()\npanel.show()\nprint(len(panel))", 60) == "3456\n"


def test_circuitpython_shows_displayio_on_the_ready_64_by_64_panel(tmp_path):
    settings = json.loads((FIRMWARE / "panels" / "interstate75-64x64.json").read_text())
    board, _ = deployed("circuitpython", tmp_path, settings)
    board.exec("""
        import displayio, mbiled
        panel = mbiled.load()
        panel.chain.frames.pause()  # a scan at full speed is slow to emulate
        display, palette = mbiled.Display(panel), displayio.Palette(1)
        palette[0] = 0x00FF00
        display.root_group = displayio.Group()
        display.root_group.append(displayio.TileGrid(displayio.Bitmap(1, 1, 1), pixel_shader=palette, x=63, y=63))
        display.refresh()
        panel.chain.frames.pause()
    """)
    scan = settings["scan"]
    board.attach(chips := Display("FM6126A", 4, sdi=range(6), clock=11, le=12, oe=13, check_timing=False, **scan))
    board.exec("panel.chain.configure()\npanel.chain.frames.pause()")  # these chips have missed the start
    green_of_the_lower_half, last_row = 4, 31
    assert np.flatnonzero(chips.on_time_ps(board.time_ps)).tolist() == [(6 * last_row + green_of_the_lower_half) * 64]
