"""Prints each figure beside the wire's limit and a bit-banging driver. Name a runtime to run only that one."""

import sys
import time
from pathlib import Path

import pytest

from emulated import RUNTIMES, EmulatedBoard, library_files, require_image
from mbiled_host.paths import FIRMWARE
from mbiled_host.pictures.images import demo_frames
from mbiled_host.settings.panel_file import DEMO, read_panel_file
from mbiled_host.simulator import Rig

CHANNEL_US = 16 * 6 / 125  # 16 bits at 20.83 MHz
TIMEOUT_S = 60
ANY_LAYOUT = "order='GRB', serpentine=True, rotation=90, white_balance=(1, 0.9, 0.8)"
LIMITED = "{'rext_ohms': 700}, correction=[0.9] * 1024, max_ma=5000"

# Label, channels on each lane, arguments of make_panel, and further arguments of frames.
CASES = {
    "micropython": (
        ("32x32, any layout, white balance", 3072, f"192, 32, 32, {ANY_LAYOUT}", ""),
        ("the same, corrected and power-limited", 3072, f"192, 32, 32, {LIMITED}, {ANY_LAYOUT}", ""),
        ("64x32 on 8 lanes", 768, "48, 64, 32, {'sdi': range(8)}", ""),
        ("16x16 (48 chips)", 768, "48, 16, 16", ""),
        ("80x32 (480 chips)", 7680, "480, 80, 32", "2"),
    ),
    "circuitpython": (
        ("32x32, regular layout, gamma=2", 3072, "192, 32, 32, gamma=2", ""),
        ("32x32, GRB and serpentine, gamma=2", 3072, "192, 32, 32, gamma=2, order='GRB', serpentine=True", ""),
        ("32x32, any layout and gamma", 3072, f"192, 32, 32, {ANY_LAYOUT}", "2"),
        ("the same, 4 changed pixels", 3072, f"192, 32, 32, {ANY_LAYOUT}", "4, 4"),
    ),
}


def streamed_us(board):
    board.start("print(streamed_us(lambda: make_panel(192, 32, 32)))")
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
    board.exec("from on_board import *")

    def measure(expression):
        board.quiet_usb()
        return board.eval(expression, TIMEOUT_S)

    print(f"\n{runtime}: importing one chip and Panel takes {measure('import_bytes()') / 1000:.1f} kB of heap")
    print(f"{'blit + show':<40}frames/s   wire  of wire  heap kB  garbage B/frame  set-up ms")
    for label, channels, panel, rest in CASES[runtime]:
        got = measure(f"frames(lambda: make_panel({panel}), {rest})")
        assert got["limited"] == ("max_ma" in panel)
        ours_hz, wire_hz = 1e6 / got["frame_us"], 1e6 / (channels * CHANNEL_US)
        rates = f"{ours_hz:8.1f} {wire_hz:6.0f} {ours_hz / wire_hz:8.1%}"
        print(f"{label:<40}{rates} {got['heap_bytes'] / 1000:8.1f} {got['garbage_bytes']:16} {got['setup_ms']:10.0f}")
    print(f"{'32x32, streamed as Adalight':<40}{1e6 / streamed_us(board):8.1f}")
    if runtime == "micropython":
        banged_hz, wire_hz = 1e6 / (3072 * measure("bit_banged_us_per_channel()")), 1e6 / (3072 * CHANNEL_US)
        print(f"{'32x32, bit-banged (from 16 channels)':<40}{banged_hz:8.1f} {wire_hz:6.0f} {banged_hz / wire_hz:8.1%}")
        ours_us, theirs_us = measure("set_pixel_us(make_panel(19, 10, 10))"), measure("neopixel_us()")
        print(f"panel[i] = colour: {ours_us:.1f} us, {ours_us / theirs_us:.2f} x neopixel's {theirs_us:.1f} us")


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    report_simulator()
    for name in sys.argv[1:] or RUNTIMES:
        try:
            require_image(name)
        except pytest.skip.Exception as missing:
            sys.exit(str(missing))
        report(name)
