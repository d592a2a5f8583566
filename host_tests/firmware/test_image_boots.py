"""`mbiled image` with the real MicroPython, from power-up to the chip models."""

import json
import struct

import pytest
from PIL import Image

from emulated import EmulatedBoard, require_image
from mbiled_host.cli import main
from mbiled_host.models import Display

pytestmark = pytest.mark.firmware

PANEL = {
    "version": 1,
    "chip": "MBI5042",
    "chips": 1,
    "pins": {"sdi": 10, "dclk": 11, "le": 12, "gclk": 13},
    "layout": {"width": 2, "height": 1},
    "colour": {"gamma": 1},
}
FRAMES = [bytes([255, 0, 0, 0, 0, 9]), bytes([0, 255, 0, 3, 0, 0])]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "panel.json").write_text(json.dumps(PANEL))
    first, second = (Image.frombytes("RGB", (2, 1), frame) for frame in FRAMES)
    first.save("two.gif", save_all=True, append_images=[second], duration=[30, 70])


def watch(board):
    """A list that gets the time in ms and the picture, for each frame that lights an LED."""
    display, lit = Display("MBI5042", 1, sdi=10, clock=11, le=12, gclk=13, check_timing=False), []

    def note(time_ps):
        assert not display.violations
        if any(display.levels):
            lit.append((time_ps / 1e9, bytes(round(level / 257) for level in display.levels[:6])))

    display.on_latch = note
    board.attach(display)
    return lit


def assert_plays(board, lit):
    board.run_until(lambda: len(lit) >= 6, 30)
    times_ms, pictures = zip(*lit[2:6], strict=True)  # start-up prints between the first two
    assert list(pictures) in (FRAMES * 2, FRAMES[::-1] * 2)
    at = pictures.index(FRAMES[0])
    assert [time_ms - times_ms[at] for time_ms in times_ms[at + 1 : at + 3]] == pytest.approx([30, 100], abs=3)


def flash_as_the_boot_rom_does(flash, uf2):
    """It erases a sector on every sixteenth block, whatever the address (erratum RP2040-E14)."""
    for at in range(0, len(uf2), 512):
        address, _, number, _, _, page = struct.unpack_from("<12x5I256s", uf2, at)
        start = address - 0x10000000
        if number % 16 == 0:
            flash[start & ~4095 : (start | 4095) + 1] = b"\xff" * 4096
        flash[start : start + 256] = bytes(old & new for old, new in zip(flash[start : start + 256], page, strict=True))


def boot_image(tmp_path, *arguments):
    """On a used board: its runtime is gone, and its files are all over the flash."""
    assert main(["image", "panel.json", *arguments, "--uf2", str(require_image("micropython")), "--out", "a.uf2"]) == 0
    board = EmulatedBoard("micropython", {f"old/{number}/file": b"old" for number in range(150)})
    board.mcu.flash[:0xA0000] = bytes(0xA0000)
    flash_as_the_boot_rom_does(board.mcu.flash, (tmp_path / "a.uf2").read_bytes())
    board.hard_reset()
    return board, watch(board)


def test_an_image_boots_and_plays_its_show(tmp_path):
    board, lit = boot_image(tmp_path, "--show", "two.gif")
    assert_plays(board, lit)
    assert not [path for path in board.read_files() if path.startswith("old")]

    used = board.exec("""
        import gc
        from mbiled_app import patterns, show
        class Idle:  # so that only the app's own allocations count
            width, height, auto_write = 2, 1, False
            def __len__(self): return 2
            def blit(self, rgb, first_pixel): pass
            def fill(self, colour): pass
            def show(self): pass
        def used_by(animation, seconds):
            gc.collect()
            before = gc.mem_alloc()
            animation(Idle(), seconds)
            return gc.mem_alloc() - before
        for animation in show.play, patterns.rainbow, patterns.breathe, patterns.chase:
            used_by(animation, 0.001)
            print(used_by(animation, 0.15) - used_by(animation, 0.001))
    """)
    assert used.split() == ["0"] * 4, "further frames allocate"


def test_an_image_runs_a_program_that_can_write_files(tmp_path):
    (tmp_path / "colours.py").write_text("MINE = (1, 2, 3)\n")
    program = """import mbiled, colours
with open("notes", "w") as file:
    file.write("x" * 9000)
panel = mbiled.load()
panel[1] = colours.MINE
panel.show()
"""
    (tmp_path / "mine.py").write_text(program, encoding="utf-8-sig")
    board, lit = boot_image(tmp_path, "mine.py")
    board.run_until(lambda: lit)
    assert lit[0][1] == bytes([0, 0, 0, 1, 2, 3])
    assert board.read_files()["notes"] == b"x" * 9000
