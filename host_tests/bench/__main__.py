"""Prints each figure beside the wire's limit and a bit-banging driver. Name a runtime to run only that one."""

import sys
import time
from pathlib import Path

import pytest

from bench.video_wall import report_video_wall
from emulated import RUNTIMES, EmulatedBoard, library_files, require_image
from mbiled_host.paths import FIRMWARE
from mbiled_host.pictures.images import demo_frames
from mbiled_host.settings.panel_file import DEMO, read_panel_file
from mbiled_host.simulator import Rig

CHANNEL_US = 16 * 6 / 125  # 16 bits at 20.83 MHz
TIMEOUT_S = 60
ANY_LAYOUT = "order='GRB', serpentine=True, rotation=90, white_balance=(1, 0.9, 0.8)"
LIMITED = "{'rext_ohms': 700}, correction=[0.9] * 1024, max_ma=5000"

# Label, channels on each lane (None for a scan), what makes the panel, and further arguments of frames.
CASES = {
    "micropython": (
        ("32x32, any layout, white balance", 3072, f"pwm_panel(192, 32, 32, {ANY_LAYOUT})", ""),
        ("the same, corrected and power-limited", 3072, f"pwm_panel(192, 32, 32, {LIMITED}, {ANY_LAYOUT})", ""),
        ("64x32 on 8 lanes", 768, "pwm_panel(48, 64, 32, {'sdi': range(8)})", ""),
        ("16x16 (48 chips)", 768, "pwm_panel(48, 16, 16)", ""),
        ("64x32 HUB75, 8 bits", None, "hub75_panel(32)", ""),
        ("64x64 HUB75, 8 bits", None, "hub75_panel(64)", ""),
    ),
    "circuitpython": (
        ("32x32, regular layout, gamma=2", 3072, "pwm_panel(192, 32, 32, gamma=2)", "30"),  # so that garbage counts
        ("32x32, any layout and gamma", 3072, f"pwm_panel(192, 32, 32, {ANY_LAYOUT})", "2"),
        ("the same, 4 changed pixels", 3072, f"pwm_panel(192, 32, 32, {ANY_LAYOUT})", "4, 4"),
        ("64x32 HUB75, 6 bits", None, "hub75_panel(32, 6)", "1"),
    ),
}


def streamed_us(board):
    board.start("print(streamed_us(lambda: pwm_panel(192, 32, 32)))")
    board.read_until("Ctrl-C stops.\n", TIMEOUT_S)
    send = board.type if board.runtime == "micropython" else board.write_data_port
    send((b"Ada\x03\xff\xa9" + bytes(range(256)) * 12) * 4)
    return float(board.finish(TIMEOUT_S))


def report_simulator():
    frames = demo_frames(16, 16)
    with Rig() as rig:
        panel = read_panel_file(DEMO).build()
        began_s = time.process_time()
        for frame in frames:
            panel.blit(frame.pixels.tobytes())
            panel.show()
            rig.light(panel)
        print(f"simulator: 16x16 RGB at {len(frames) / (time.process_time() - began_s):.1f} frames a CPU second")


def report(runtime):
    files = library_files(runtime) | {"on_board.py": Path(__file__).with_name("on_board.py").read_bytes()}
    if runtime == "circuitpython":
        files["boot.py"] = (FIRMWARE / "boot.py").read_bytes()
    board = EmulatedBoard(runtime, files)

    def afresh():
        """CircuitPython's heap is too broken up after one panel for a fair trial of the next."""
        board.soft_reset(run_main=False)
        board.exec("from on_board import *")

    def measure(expression):
        board.quiet_usb()
        return board.eval(expression, TIMEOUT_S)

    def start(panel):
        afresh()
        bare_bytes = measure("heap_bytes()")  # always in a call of its own: stale words on the stack keep garbage alive
        board.quiet_usb()
        board.exec(f"panel, start_us = started(lambda: {panel})", TIMEOUT_S)
        return measure("start_us"), measure("heap_bytes()") - bare_bytes

    def given_back_bytes():
        """What the chain and the Panel hold, which leaves the library's code out."""
        held_bytes = measure("heap_bytes()")
        board.exec("stop(panel); panel = None", TIMEOUT_S)
        return held_bytes - measure("heap_bytes()")

    taken_us, used_bytes = start("pwm_panel(192, 32, 32)")
    print(f"\n{runtime}: from the first import, a 32x32 MBI5042 panel takes {taken_us / 1e6:.1f} s to start")
    print(f"and keeps {used_bytes / 1000:.1f} kB of heap in use, the library included")
    print(f"{'blit + show':<40}frames/s  of wire  one call ms  heap kB  garbage B/frame")
    for label, channels, panel, rest in CASES[runtime]:
        start(panel)
        got = measure(f"frames(panel, {rest})")
        assert got["limited"] == ("max_ma" in panel)
        share = f"{channels * CHANNEL_US / got['frame_us']:.1%}" if channels else ""
        rates = f"{1e6 / got['frame_us']:8.1f} {share:>8} {got['call_us'] / 1000:12.2f}"
        print(f"{label:<40}{rates} {given_back_bytes() / 1000:8.1f} {got['garbage_bytes']:16}")
    if runtime == "circuitpython":
        afresh()
        used_bytes, refresh_us = measure("rgbmatrix_figures(6)")
        print(f"{'rgbmatrix, 64x32, 6 bits':<40}{refresh_us / 1000:30.2f} {used_bytes / 1000:8.1f}")
    afresh()
    print(f"{'32x32, streamed as Adalight':<40}{1e6 / streamed_us(board):8.1f}")
    if runtime == "micropython":
        print(f"{'32x32, bit-banged (from 16 channels)':<40}{1e6 / 3072 / measure('bit_banged_us_per_channel()'):8.1f}")
        theirs_us, index_us, xy_us, dim_us = measure("drawing_us()")
        for form, ours_us in (("[i]", index_us), ("[x, y]", xy_us)):
            print(f"panel{form} = colour: {ours_us:.1f} us, {ours_us / theirs_us:.2f} x neopixel's [i]")
        print(f"panel.brightness = b, with a white balance: {dim_us / 1000:.2f} ms")


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    report_simulator()
    for name in sys.argv[1:] or RUNTIMES:
        try:
            require_image(name)
        except pytest.skip.Exception as missing:
            sys.exit(str(missing))
        report(name)
        report_video_wall(name)
