"""Scrolling text, and the options that give it."""

import string

import numpy as np
import pytest
from PIL import Image, ImageFont, ImageSequence

from mbiled_host.cli import main
from mbiled_host.errors import UserError
from mbiled_host.pictures.text import Text

HI = ["#...#.#", "#...#..", "#...#.#", "#####.#", "#...#.#", "#...#.#", "#...#.#"]
SHORT_HI = ["#.#.###", "#.#..#.", "###..#.", "#.#..#.", "#.#.###"]


def ink(words, height, **style):
    """The text without the dark around it."""
    strip = Text(words, **style).scroll(4, height).strip
    assert len(strip) == height
    return np.asarray(Image.fromarray(strip).crop(Image.fromarray(strip).getbbox()))


def dots(pixels):
    return ["".join("#" if pixel.any() else "." for pixel in row) for row in pixels]


@pytest.mark.parametrize(("height", "shape"), [(5, SHORT_HI), (6, SHORT_HI), (7, HI), (8, HI), (15, HI)])
def test_the_taller_font_that_fits_is_used(height, shape):
    assert dots(ink("Hi", height)) == shape


def test_a_tall_panel_gets_whole_dots_and_a_low_one_a_shrunk_text():
    assert np.array_equal(ink("Hi", 32), ink("Hi", 8).repeat(4, axis=0).repeat(4, axis=1))
    assert [len(ink("Hi", height)) for height in (1, 4)] == [1, 4]


@pytest.mark.parametrize(("height", "characters"), [(8, string.ascii_letters + "äéñÅÜß"), (5, string.ascii_uppercase)])
def test_every_character_has_a_shape_of_its_own(height, characters):
    characters += string.digits + string.punctuation + "°€£♥"
    assert len({tuple(dots(ink(f"H{character}H", height))) for character in characters}) == len(characters)


def test_other_spellings_look_the_same():
    assert np.array_equal(ink("“cafe\u0301”\u00a0–\nit\u2019s…", 8), ink('"café" - it\'s...', 8))


@pytest.mark.parametrize(("height", "speed", "step_px"), [(8, 1, 1), (32, 1, 4), (8, 0.5, 1), (8, 10, 4)])
def test_text_enters_on_the_right_moves_left_and_leaves(height, speed, step_px):
    frames = Text("Hi", speed=speed).scroll(16, height).frames()
    pictures = np.array([frame.pixels for frame in frames])
    assert pictures[0, :, -step_px:].any() and not pictures[0, :, :-step_px].any()
    assert np.array_equal(pictures[1:, :, :-step_px], pictures[:-1, :, step_px:])
    assert pictures[-2].any() and not pictures[-1].any()
    assert step_px / frames[0].duration_s == pytest.approx(16 * speed * height / 8)


def test_a_font_file_fills_the_height_and_says_what_it_lacks(tmp_path):
    font = tmp_path / "font.ttf"
    font.write_bytes(ImageFont.load_default(10).font_bytes)
    assert 18 <= len(ink("Hello", 20, font=font)) <= 20
    with pytest.raises(UserError, match="has no '日'"):
        ink("a日", 20, font=font)


@pytest.mark.parametrize("colour", ["ff8000", "#FF8000", "0xFF8000", "255, 128, 0", "(255,128,0)"])
def test_simulate_scrolls_text_in_a_colour(tmp_path, colour):
    out = tmp_path / "out.png"
    assert main(["simulate", "--text", "|", "--colour", colour, "--size", "2x5", "--out", str(out)]) == 0
    leds = [np.asarray(frame.convert("RGB"), int)[64, 64::64] for frame in ImageSequence.Iterator(Image.open(out))]
    orange, dark = [255, 128, 0], [0, 0, 0]
    assert np.abs(np.array(leds) - [[dark, orange], [orange, dark], [dark, dark]]).max() <= 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--text", ""], "empty"),
        (["--text", "a" * 1001], "limit of 1000"),
        (["--text", "Жук"], "no 'Ж'; give a font"),
        (["--text", "Hello", "world"], "goes in quotes"),
        (["--text", "a", "--font", "absent.ttf"], "no font file"),
        (["--text", "a", "--font", __file__], "TrueType"),
        (["--text", "a", "--colour", "256,0,0"], "not a colour"),
        (["--text", "a", "--speed", "0"], "0.1 to 10"),
        (["--colour", "red"], "goes with --text"),
    ],
)
def test_a_mistake_is_one_line(capsys, arguments, words):
    try:
        assert main(["simulate", *arguments]) == 1
    except SystemExit as exit:
        assert exit.code == 2
    error = capsys.readouterr().err
    assert words in error and error.count("\n") == 1
