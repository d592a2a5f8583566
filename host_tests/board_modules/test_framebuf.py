"""The supplied framebuf, against MicroPython's own."""

import random
import subprocess
import sys
from pathlib import Path

import pytest

from mbiled_host import board_modules
from mbiled_host.board_modules import font, framebuf

FORMATS = ("MONO_VLSB", "MONO_HLSB", "MONO_HMSB", "GS2_HMSB", "GS4_HMSB", "GS8", "RGB565")
PRELUDE = """
from array import array
from binascii import hexlify
import framebuf
def noise(count, seed):
    return bytearray((seed + index) ** 2 * 37 >> 3 & 255 for index in range(count))
def attempt(call):
    try:
        return call()
    except (TypeError, ValueError) as error:
        return type(error).__name__
"""


def printed_by_both(script, tmp_path, capsys):
    (tmp_path / "script.py").write_text(PRELUDE + script)
    micropython = Path(sys.executable).with_name("micropython")
    theirs = subprocess.run([micropython, tmp_path / "script.py"], capture_output=True, text=True, timeout=60)
    assert theirs.returncode == 0, theirs.stdout[-300:] + theirs.stderr
    with board_modules.supplied():
        exec(PRELUDE + script, {})
    return capsys.readouterr().out.splitlines(), theirs.stdout.splitlines()


def random_call(dice):
    def numbers(count, low=-6, high=24):
        return ", ".join(str(dice.randint(low, high)) for _ in range(count))

    colour, filled = dice.choice([0, 1, 2, 0x10, 0x100, 0xF81F, -1, 0x12345]), dice.random() < 0.5
    sprite = f"(noise(99, {numbers(1)}), {numbers(2, 1, 7)}, framebuf.{dice.choice(FORMATS[:5])})"
    return dice.choice(
        [
            f"fill({colour})",
            f"pixel({numbers(2)})",
            f"pixel({numbers(2)}, {colour})",
            f"{dice.choice('hv')}line({numbers(3)}, {colour})",
            f"line({numbers(4)}, {colour})",
            f"fill_rect({numbers(4)}, {colour})",
            f"rect({numbers(4)}, {colour}, {filled})",
            f"ellipse({numbers(2, 0, 16)}, {numbers(2, -1, 12)}, {colour}, {filled})",
            f"ellipse({numbers(2, 0, 16)}, {numbers(2, 0, 5)}, {colour}, {filled}, {numbers(1, 0, 15)})",
            f"poly({numbers(2, 0, 9)}, array('h', [{numbers(dice.randint(0, 13), -9, 12)}]), {colour}, {filled})",
            f"scroll({numbers(2, -20, 20)})",
            f"blit({sprite}, {numbers(2)})",
            f"blit(framebuf.FrameBuffer{sprite}, {numbers(2, -3, 9)}, {numbers(1, -1, 2)})",
            f"blit({sprite}, {numbers(2, -3, 9)}, 0, (noise(32, 0), 16, 1, framebuf.RGB565))",
            f"blit(picture, {numbers(2, -3, 3)})",
        ]
    )


@pytest.mark.parametrize("format", FORMATS)
def test_every_drawing_sets_the_same_bytes(format, tmp_path, capsys):
    dice = random.Random(format)
    calls = [random_call(dice) for _ in range(300)]
    script = ""
    for call in calls:
        width, height = dice.randint(9, 19), dice.randint(7, 18)
        script += f"""
memory = noise(800, {dice.randrange(99)})
picture = framebuf.FrameBuffer(memory, {width}, {height}, framebuf.{format}, {width + dice.randrange(3)})
print(picture.{call}, hexlify(memory))"""
    ours, theirs = printed_by_both(script, tmp_path, capsys)
    assert [call for call, one, other in zip(calls, ours, theirs, strict=True) if one != other] == []


def test_the_same_arguments_are_refused(tmp_path, capsys):
    script = """
for format in range(8):
    for size in ((9, 9), (9, 9, 12), (9, 9, 8), (0, 1), (1, 1)):
        made = [attempt(lambda: framebuf.FrameBuffer(bytearray(count), size[0], size[1], format, *size[2:]) and 1)
                for count in range(220)]
        print(format, size, made.count(1), made[0])
picture = framebuf.FrameBuffer1(bytearray(8), 8, 8)
for call in ("pixel(1.0, 1, 1)", "line(0, 0, 2.5, 2, 1)", "fill((1, 2, 3))", "hline(0, 0, 9.0, 1)", "text(12, 0, 0)",
             "poly(0, 0, [1, 2, 3, 4], 1)", "ellipse(4, 4, 2.0, 2, 1)", "rect(0, 0, 2, 2, colour=1)"):
    print(call, attempt(lambda: eval("picture." + call, {"picture": picture})))
"""
    ours, theirs = printed_by_both(script, tmp_path, capsys)
    assert ours == theirs and len(ours) == 48


def test_text_takes_the_same_cells(tmp_path, capsys):
    script = """
for text in ("Hi there", "a\\tb", "20 °C"):
    picture = framebuf.FrameBuffer(bytearray(1200), 100, 12, framebuf.GS8)
    picture.text(text, 3, 2, 7)
    lit = [(x, y) for x in range(100) for y in range(12) if picture.pixel(x, y) == 7]
    print(sorted(set(((x - 3) // 8, (y - 2) // 8) for x, y in lit)))
"""
    ours, theirs = printed_by_both(script, tmp_path, capsys)
    assert ours == theirs and len(ours) == 3


def test_every_letter_has_a_shape_of_its_own():
    assert len({tuple(font.points(code)) for code in range(32, 128)}) == 96
    columns = bytearray(8)
    framebuf.FrameBuffer(columns, 8, 8, framebuf.MONO_VLSB).text("L", 0, 0)
    assert list(columns) == [0, 0x7F, 0x40, 0x40, 0x40, 0x40, 0x40, 0]
