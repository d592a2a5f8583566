"""`mbiled play` without a board: its pace on a clock that the test owns, its options and its refusals."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from ledfx_senders.encoders import encode_adalight
from PIL import Image

from mbiled_host.cli import main
from mbiled_host.commands import play
from mbiled_host.deploy import ports
from mbiled_host.pictures.images import Frame
from mbiled_host.streaming import player


class Bench:
    """The clock, and a receiver with a 4 x 2 panel that notes the time and the first value of each frame."""

    device = "bench"

    def __init__(self):
        self.now_s, self.send_s, self.ctrl_c_s = 0.0, 0.0, math.inf
        self.sent, self.packets, self.calls = [], [], []

    def sleep(self, seconds):
        self.now_s += seconds
        if self.now_s >= self.ctrl_c_s:
            raise KeyboardInterrupt

    def connect(self):
        self.calls.append("connect")
        return 4, 2

    def start(self, hold):
        self.calls.append(f"start, hold={hold}")

    def send(self, packet):
        self.sent.append((round(self.now_s * 1000), packet[6]))
        self.packets.append(packet)
        self.now_s += self.send_s

    def finish(self):
        self.calls.append("finish")
        return "the counts"

    def close(self):
        self.calls.append("close")


@pytest.fixture
def bench(monkeypatch):
    bench = Bench()
    monkeypatch.setattr(player, "time", SimpleNamespace(monotonic=lambda: bench.now_s, sleep=bench.sleep))
    monkeypatch.setattr(play, "RemoteReceiver", lambda ports: bench)
    return bench


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.setattr(ports, "list_boards", list)
    monkeypatch.chdir(tmp_path)
    first, *others = (Image.new("RGB", (4, 2), (red, 0, 0)) for red in (10, 20, 30))
    first.save("three.gif", save_all=True, append_images=others, duration=[50, 500, 100])
    Image.new("RGB", (8, 8), (99, 0, 0)).save("square.png")
    (tmp_path / "notes.txt").write_text("no picture")


def run(*arguments):
    return main(["play", *arguments, "--port", "bench"])


@pytest.mark.parametrize("pixels", [1, 256, 300, 1024])
def test_frames_are_those_of_an_outside_sender(pixels):
    rgb = np.random.default_rng(pixels).integers(0, 256, (pixels, 3), np.uint8)
    assert player.adalight(rgb.tobytes()) == encode_adalight(rgb, "RGB")


def test_a_gif_plays_once_at_its_own_pace_and_ends_dark(bench, capsys):
    bench.send_s = 0.02
    assert run("three.gif") == 0
    assert bench.sent == [(0, 10), (50, 20), (450, 20), (550, 30), (650, 0)]
    assert bench.calls == ["connect", "start, hold=False", "finish", "close"]
    assert capsys.readouterr().out.endswith("the counts\n")


def test_a_slow_link_drops_frames_but_not_the_last(bench):
    bench.send_s = 0.035
    frames = [Frame(np.full((1, 1, 3), index, np.uint8), 0.01) for index in range(10)]
    player.play(frames, bench.send, math.inf)
    assert bench.sent == [(0, 0), (35, 3), (70, 7), (105, 9)]


def test_seconds_repeats_an_animation_and_hold_leaves_it_lit(bench):
    assert run("three.gif", "--seconds", "0.8", "--hold") == 0
    assert bench.sent[-2:] == [(650, 10), (700, 20)]
    assert bench.now_s == pytest.approx(0.8) and "start, hold=True" in bench.calls


@pytest.mark.parametrize(("options", "end_ms"), [((), 5000), (("--seconds", "61"), 61_000)])
def test_a_still_picture_is_repeated_for_its_time(bench, options, end_ms):
    assert run("square.png", *options) == 0
    times_ms = [time_ms for time_ms, _ in bench.sent]
    assert times_ms[-1] == end_ms and max(np.diff(times_ms)) <= 400


@pytest.mark.parametrize(("fit", "reds"), [("contain", [0, 99, 99, 0]), ("cover", [99] * 4)])
def test_the_picture_is_fitted_to_the_boards_panel(bench, fit, reds):
    run("square.png", "--fit", fit)
    assert list(bench.packets[0][6::3]) == reds * 2


def test_text_scrolls_once_across_the_boards_panel(bench):
    assert run("--text", "|", "--colour", "red") == 0
    top_rows = [list(packet[6:18:3]) for packet in bench.packets]
    assert top_rows == [[0, 0, 0, 255], [0, 0, 255, 0], [0, 255, 0, 0], [255, 0, 0, 0], [0] * 4, [0] * 4]
    assert bench.now_s == pytest.approx(5 / 16)


@pytest.mark.parametrize("options", [(), ("--text", "日")])
def test_no_show_or_bad_text_leaves_the_board_alone(bench, capsys, options):
    assert run(*options) == 1
    assert capsys.readouterr().err.count("\n") == 1 and not bench.calls


def test_a_loop_ends_cleanly_on_ctrl_c(bench):
    bench.ctrl_c_s = 60
    assert run("three.gif", "--loop") == 0
    assert bench.sent[-1][0] >= 60_000 and not any(bench.packets[-1][6:])
    assert bench.calls[-2:] == ["finish", "close"]


@pytest.mark.parametrize("name", ["absent.gif", "notes.txt", "."])
def test_a_bad_file_is_one_line_and_leaves_the_board_alone(bench, capsys, name):
    assert run(name) == 1
    assert capsys.readouterr().err.count("\n") == 1 and not bench.calls


@pytest.mark.parametrize("options", ["--seconds 0", "--seconds nan", "--seconds x", "--seconds 1 --loop", "--fit up"])
def test_a_bad_option_is_one_line(bench, capsys, options):
    with pytest.raises(SystemExit, match="2"):
        run("three.gif", *options.split())
    assert capsys.readouterr().err.count("\n") == 1


@pytest.mark.parametrize(("options", "words"), [((), "no board found"), (("--port", "./absent"), "there is no port")])
def test_no_board_is_one_line(capsys, options, words):
    assert main(["play", "three.gif", *options]) == 1
    error = capsys.readouterr().err
    assert words in error and error.count("\n") == 1
