"""A show from the PC's encoder through the firmware's player, on a clock that the test owns."""

import time

import numpy as np
import pytest
from PIL import Image

from mbiled_app import pieces, show, streaming
from mbiled_host.pictures import shows
from mbiled_host.pictures.text import Text
from panel.support import make_panel
from test_streaming import ScriptedLink, adalight


class Stage:
    """`seen` gets the time and the picture at each show(), which takes `show_ms`."""

    def __init__(self, width, height):
        self.panel = make_panel(width, height)
        self.panel.show = self.show
        self.now_ms, self.show_ms, self.seen = 0, 0, []

    def show(self):
        self.seen.append((self.now_ms, bytes(value for pixel in self.panel for value in pixel)))
        self.now_ms += self.show_ms

    def sleep(self, seconds):
        self.now_ms += round(1000 * seconds)

    @property
    def reds(self):
        return [(time_ms, rgb[0]) for time_ms, rgb in self.seen]


@pytest.fixture
def stage(rig, monkeypatch):
    stage = Stage(5, 3)
    monkeypatch.setattr(time, "sleep", stage.sleep)
    monkeypatch.setattr(time, "monotonic_ns", lambda: (stage.now_ms - 100) % (1 << 29) * 1_000_000)  # about to wrap
    return stage


@pytest.fixture
def stored(tmp_path):
    def store(what, size=(5, 3)):
        (tmp_path / "show.bin").write_bytes(shows.encode(what, *size))
        return str(tmp_path / "show.bin")

    return store


@pytest.fixture
def gif(tmp_path):
    first, *others = (Image.new("RGB", (5, 3), (red, 0, 0)) for red in (10, 20, 10, 30))
    first.save(tmp_path / "a.gif", save_all=True, append_images=others, duration=[50, 2500, 20, 30])
    return shows.Picture(tmp_path / "a.gif")


def test_an_animation_repeats_at_its_own_timing(stage, stored, gif):
    stage.show_ms = 7
    show.play(stage.panel, 2.7, stored(gif))
    assert stage.reds == [(0, 10), (50, 20), (2550, 10), (2570, 30), (2600, 10), (2650, 20)]
    assert stage.now_ms == 2700


def test_a_slow_panel_loses_frames_and_not_pace(stage, stored, gif):
    stage.show_ms = 60
    show.play(stage.panel, 2.7, stored(gif))
    assert stage.reds == [(0, 10), (60, 20), (2550, 10), (2610, 10), (2670, 20)]


def test_a_frame_that_recurs_is_stored_once(gif):
    assert len(shows.encode(gif, 5, 3)) == 20 + 4 * 8 + 3 * 45


@pytest.mark.parametrize("piece_pixels", [2, 4, 256])
@pytest.mark.parametrize("auto_write", [False, True])
def test_pictures_and_text_arrive_whole(stage, stored, tmp_path, monkeypatch, piece_pixels, auto_write):
    monkeypatch.setattr(pieces, "MOST_PIXELS", piece_pixels)
    stage.panel.auto_write = auto_write
    pixels = np.random.default_rng(1).integers(0, 256, (3, 5, 3), np.uint8)
    Image.fromarray(pixels).save(tmp_path / "a.png")
    show.play(stage.panel, 0, stored(shows.Picture(tmp_path / "a.png")))
    assert stage.seen == [(0, pixels.tobytes())]

    stage.seen.clear()
    frames = Text("Hi", (1, 2, 255)).scroll(5, 3).frames()
    show.play(stage.panel, len(frames) / 16, stored(Text("Hi", (1, 2, 255))))
    assert [rgb for _, rgb in stage.seen] == [frame.pixels.tobytes() for frame in frames]


def test_a_file_that_does_not_suit_says_what_to_do(stage, stored, gif, tmp_path):
    with pytest.raises(ValueError, match="is for 3 x 5, not 5 x 3; store it again"):
        show.play(stage.panel, 1, stored(gif, (3, 5)))
    whole = shows.encode(gif, 5, 3)
    for content, words in [(b"", "cut short"), (whole[:60], "cut short"), (b"GIF89a" + whole[6:], "not a show")]:
        (tmp_path / "bad.bin").write_bytes(content)
        with pytest.raises(ValueError, match=words):
            show.play(stage.panel, 1, str(tmp_path / "bad.bin"))
    assert not stage.seen


@pytest.mark.parametrize(("hold", "afterwards"), [(False, [(1150, 0), (1150, 10), (1200, 20)]), (True, [])])
def test_a_sender_takes_over_from_the_show_and_gives_it_back(stage, stored, gif, monkeypatch, hold, afterwards):
    class Link(ScriptedLink):
        elapsed_ms = property(lambda link: stage.now_ms, lambda link, now_ms: setattr(stage, "now_ms", now_ms))

    link = Link([0.15, adalight(b"\x63" * 45), 1.1, KeyboardInterrupt()])
    monkeypatch.setattr(streaming, "open_link", lambda: link)
    with show.Player(stage.panel, stored(gif)) as player, pytest.raises(KeyboardInterrupt):
        streaming.serve(stage.panel, idle_s=1, hold=hold, player=player)
    assert stage.reds == [(0, 10), (50, 20), (150, 99), *afterwards]
