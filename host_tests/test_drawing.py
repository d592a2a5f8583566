import errno
import io
import re

import numpy as np
import pytest
from PIL import Image, ImageSequence

from mbiled_host.errors import UserError
from mbiled_host.generate.demo_gif import DEMO_GIF
from mbiled_host.pictures.drawing import Terminal, check_output, draw_leds, save_frames
from mbiled_host.pictures.images import demo_frames

# Linear light, and its sRGB code by IEC 61966-2-1.
LIGHT = np.array([[[1, 0, 0], [0.5, 0.18, 0.002]], [[0, 0, 0], [1, 1, 1]], [[0, 0, 1], [0, 1, 0]]])
CODES = [[(255, 0, 0), (188, 118, 7)], [(0, 0, 0), (255, 255, 255)], [(0, 0, 255), (0, 255, 0)]]


def centres(picture, width, height):
    pitch_px = picture.width // (width + 1)
    rgb = picture.convert("RGB")
    return [[rgb.getpixel(((x + 1) * pitch_px, (y + 1) * pitch_px)) for x in range(width)] for y in range(height)]


@pytest.mark.parametrize("pitch_px", [None, 2, 3, 8, 9])
def test_each_centre_has_the_true_colour(pitch_px):
    assert centres(draw_leds(LIGHT, pitch_px), 2, 3) == CODES


@pytest.mark.parametrize("width, height", [(1, 1), (16, 16), (48, 1), (128, 64)])
def test_unlit_leds_are_faintly_visible_at_a_sensible_size(width, height):
    picture = draw_leds(np.zeros((height, width, 3)))
    assert 100 <= picture.width <= 1100
    darkest, brightest = picture.convert("L").getextrema()
    assert darkest + 20 < brightest < 50


@pytest.mark.parametrize("name, tolerance", [("a.png", 0), ("a.GIF", 8)])
def test_an_animation_keeps_its_colours_and_length(tmp_path, name, tolerance):
    save_frames(tmp_path / name, [LIGHT, LIGHT[::-1], LIGHT], [1 / 30] * 3)
    with Image.open(tmp_path / name) as saved:
        frames = [(centres(frame, 2, 3), frame.info["duration"]) for frame in ImageSequence.Iterator(saved)]
        assert saved.info["loop"] == 0
    assert np.allclose([colours for colours, _ in frames], [CODES, CODES[::-1], CODES], atol=tolerance)
    assert sum(duration_ms for _, duration_ms in frames) == 100
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["a.png", "a.gif"])
@pytest.mark.parametrize("count", [1, 3])
def test_an_unchanging_picture_is_a_still(tmp_path, name, count):
    save_frames(tmp_path / name, [LIGHT] * count, [400] * count)
    with Image.open(tmp_path / name) as saved:
        assert saved.n_frames == 1


def test_bad_outputs_are_refused(tmp_path):
    (tmp_path / "folder.png").mkdir()
    for name, cause in [
        ("a.jpg", r"\.png or \.gif"),
        ("no/a.png", "no folder"),
        ("folder.png", "is a folder"),
        ("n" * 300 + ".png", "cannot write"),
    ]:
        with pytest.raises(UserError, match=cause):
            check_output(tmp_path / name)


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(self, path, *arguments, **options):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.png").write_bytes(b"old")
    monkeypatch.setattr(Image.Image, "save", fill_the_disk)
    with pytest.raises(UserError, match="No space left"):
        save_frames(tmp_path / "a.png", [LIGHT], [1])
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.png": b"old"}


class Screen(io.TextIOWrapper):
    def __init__(self, encoding="utf-8", tty=True):
        super().__init__(io.BytesIO(), encoding, newline="\n")
        self.isatty = lambda: tty

    @property
    def text(self):
        return self.buffer.getvalue().decode(self.encoding)


@pytest.fixture(autouse=True)
def colour_terminal(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    for name, value in {"TERM": "xterm", "COLUMNS": "80", "LINES": "24"}.items():
        monkeypatch.setenv(name, value)


def test_half_blocks_carry_two_rows_a_line():
    screen = Screen()
    Terminal(screen).draw(LIGHT, in_place=True)
    assert screen.text == (
        "\x1b[38;2;255;0;0m\x1b[48;2;0;0;0m▀\x1b[38;2;188;118;7m\x1b[48;2;255;255;255m▀\x1b[0m\n"
        "\x1b[38;2;0;0;255m▀\x1b[38;2;0;255;0m▀\x1b[0m\n"
    )


@pytest.mark.parametrize("tty, in_place, moves", [(True, True, ["2"]), (True, False, []), (False, True, [])])
def test_only_a_terminal_is_drawn_over(tty, in_place, moves):
    screen = Screen(tty=tty)
    terminal = Terminal(screen)
    terminal.draw(LIGHT, in_place)
    terminal.draw(LIGHT, in_place)
    assert re.findall(r"\x1b\[(\d+)F", screen.text) == moves


@pytest.mark.parametrize("encoding, tty, no_color", [("utf-8", False, ""), ("cp1252", True, ""), ("utf-8", True, "1")])
def test_plain_characters(monkeypatch, encoding, tty, no_color):
    monkeypatch.setenv("NO_COLOR", no_color)
    screen = Screen(encoding, tty)
    Terminal(screen).draw(LIGHT)
    assert screen.text == "@@##\n  @@\n@@@@\n"


def test_a_large_panel_shrinks_to_the_window():
    screen = Screen()
    Terminal(screen).draw(np.ones((63, 127, 3)))
    assert [line.count("▀") for line in screen.text.splitlines()] == [64] * 16


def test_the_readmes_gif_is_small_and_shows_the_demo():
    assert DEMO_GIF.stat().st_size < 300_000
    frames = ImageSequence.Iterator(Image.open(DEMO_GIF))
    drawn = np.array([np.asarray(frame.convert("RGB"), int)[14::14, 14::14] for frame in frames])
    assert np.abs(drawn - [frame.pixels for frame in demo_frames(16, 16)]).mean() < 12
