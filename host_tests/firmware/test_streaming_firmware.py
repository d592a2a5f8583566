"""Streaming and `mbiled play` on the real runtimes, from USB to the chip models. Each runtime has one board."""

import json
import subprocess
import sys

import numpy as np
import pytest
from ledfx_senders.encoders import encode_adalight
from PIL import Image
from serial.urlhandler import protocol_socket

from awa_frames import awa
from emulated import BoardError, EmulatedBoard, library_files, require_image
from emulated.server import Server
from mbiled_host.cli import main
from mbiled_host.models import Display
from mbiled_host.paths import FIRMWARE
from mbiled_host.pictures import shows
from mbiled_host.pictures.text import Text
from mbiled_host.streaming import player

pytestmark = pytest.mark.firmware

PANEL = {
    "version": 1,
    "chip": "MBI5042",
    "chips": 1,
    "pins": {"sdi": 2, "dclk": 3, "le": 4, "gclk": 5},
    "layout": {"width": 2, "height": 2},
    "colour": {"gamma": 1, "brightness": 1},
}
KEYS = b"\x03\r\n\x04\x01\x02\x05\x03\x03\x1b\x7f\xff"  # what a console would act on; 4 pixels' header has a 3 too
RAMP, DARK = bytes(range(10, 130, 10)), bytes(12)
TEXT = Text("/", (255, 3, 40))
LISTENING = "Ctrl-C stops.\n"


def adalight(rgb):
    return encode_adalight(np.frombuffer(rgb, np.uint8).reshape(-1, 3), "RGB")


def tpm2(rgb):
    return b"\xc9\xda" + len(rgb).to_bytes(2, "big") + rgb + b"\x36"


@pytest.fixture(scope="module")
def boards():
    return {}


@pytest.fixture
def booted(request, boards):
    """`lit` gets each picture that the chips latch."""
    runtime = getattr(request, "param", "micropython")
    if runtime not in boards:
        require_image(runtime)
        files = library_files(runtime) | {"panel.json": json.dumps(PANEL).encode()}
        files["mbiled-show.bin"] = shows.encode(TEXT, 2, 2)
        if runtime == "circuitpython":
            files["boot.py"] = (FIRMWARE / "boot.py").read_bytes()
        board = EmulatedBoard(runtime, files)
        board.send = board.write_data_port if runtime == "circuitpython" else board.type
        board.display = Display("MBI5042", 1, sdi=2, clock=3, le=4, gclk=5, check_timing=False)
        board.attach(board.display)
        boards[runtime] = board
    board = boards[runtime]
    board.lit = []
    board.display.on_latch = lambda _: board.lit.append(bytes(round(n / 257) for n in board.display.levels[:12]))
    yield board
    assert not board.display.violations


@pytest.fixture
def board(booted):
    """At the REPL after the documented import."""
    assert booted.exec("from mbiled_app.console import *\nfrom mbiled_app import streaming", 60) == ""
    booted.run(0.001)
    booted.lit.clear()
    return booted


@pytest.fixture
def play(booted, tmp_path, capsys, monkeypatch):
    """Runs the command on a file whose name would be harmful as code. Returns its status and its output."""
    path = tmp_path / "'); panel.deinit() #.png"
    Image.frombytes("RGB", (2, 2), KEYS).save(path)
    # The emulator is slow, and must not be taken for a lost board or a busy one.
    monkeypatch.setattr("mbiled_host.deploy.repl._TIMEOUT_S", 600)
    monkeypatch.setattr("mbiled_host.streaming.remote_receiver._TIMEOUT_S", 600)
    monkeypatch.setattr("mbiled_host.streaming.remote_receiver._PROMPT_S", 30)
    monkeypatch.setattr(
        "mbiled_host.streaming.remote_receiver._IDLE_S", 0.1 if booted.runtime == "circuitpython" else 1.5
    )

    def run(*options):
        with booted.serve() as url:
            status = main(["play", str(path), "--port", url, *options])
        return status, "".join(capsys.readouterr())

    return run


on_both = pytest.mark.parametrize("booted", ["micropython", "circuitpython"], indirect=True)
on_circuitpython = pytest.mark.parametrize("booted", ["circuitpython"], indirect=True)


def start(board, code):
    board.start(code)
    board.read_until(LISTENING)


@on_circuitpython
def test_play_uses_circuitpythons_second_port(booted, play, monkeypatch):
    """It is first so that the library is compiled once: each entry to the raw REPL empties CircuitPython's memory."""
    board = booted
    # The board's own server carries one port, so this one is given its turn from the same thread.
    second, run_slice = Server(board._chip, board._usb.data), board._chip.run_slice
    monkeypatch.setattr(board._chip, "run_slice", lambda *duration: (run_slice(*duration), second._exchange(0)))
    try:
        status, output = play("--seconds", "0.1", "--hold", "--data-port", second.url)
    finally:
        monkeypatch.undo()
        second._hang_up()
        second._listener.close()
    assert status == 0 and "garbage bytes: 0, cut frames: 0" in output, output
    board.run(0.1)
    assert board.lit[-1] == KEYS and board.eval("_panel[0]") == tuple(KEYS[:3])


@on_both
def test_good_frames_show_among_bad_ones_and_then_the_prompt_is_back(board):
    start(board, "print(stream(idle_s=0.1))")
    board.send(adalight(KEYS) + b"\x03junk" + tpm2(RAMP) + adalight(RAMP)[:11] + adalight(KEYS))
    board.send(adalight(KEYS * 2) + adalight(RAMP + b"...")[:-3] + tpm2(KEYS)[:9])
    counts = "frames shown: 4, garbage bytes: 5, cut frames: 2, wrong lengths: 1 (the last for 8 pixels)\n"
    assert board.finish() == counts
    board.run(0.001)
    assert board.lit == [KEYS, RAMP, KEYS, RAMP, DARK]


@on_both
def test_frames_in_pieces_show_whole_even_after_a_cut_one(board):
    board.exec("from mbiled_app import pieces; most, pieces.MOST_PIXELS = pieces.MOST_PIXELS, 1")
    start(board, "print(stream(idle_s=0.1)); pieces.MOST_PIXELS = most")
    board.send(adalight(KEYS) + tpm2(RAMP) + adalight(RAMP)[:7] + adalight(KEYS))
    assert board.finish() == "frames shown: 3, garbage bytes: 0, cut frames: 1, wrong lengths: 0\n"
    board.run(0.001)
    assert board.lit == [KEYS, RAMP, KEYS, DARK]


@on_both
def test_awa_frames_are_checked_and_a_small_one_is_enlarged(board):
    start(board, "print(stream(idle_s=0.1, hold=True))\nprint(stream(idle_s=0.1, sender_size=[2, 1]))")
    board.send(awa(KEYS) + awa(RAMP)[:-1] + b"?" + awa(RAMP, b"\xff\3\3\3"))
    assert "frames shown: 2, garbage bytes: 0, cut frames: 1" in board.read_until(LISTENING)
    board.send(awa(KEYS[:6]))
    board.finish()
    board.run(0.001)
    assert board.lit == [KEYS, RAMP, KEYS[:6] * 2, DARK]


@on_both
def test_a_stored_show_plays_from_flash(board):
    frames = TEXT.scroll(2, 2).frames()
    board.exec(f"from mbiled_app import show; show.play(panel, {(len(frames) - 0.5) * frames[0].duration_s})")
    assert board.lit == [frame.pixels.tobytes() for frame in frames]


@pytest.mark.parametrize("pause_ms", [50, 103, 106, 400])
def test_a_cut_frame_is_survived_whenever_the_next_one_comes(board, pause_ms):
    """From 100 ms on, the link is for a while padding out the read that the cut frame left waiting."""
    board.exec("""
        class Wide:
            chain, auto_write, seen = panel.chain, True, []
            def __len__(self): return 100
            def blit(self, rgb): self.seen.append(bytes(rgb))
    """)
    start(board, "print(streaming.stream(Wide(), idle_s=0.5, hold=True))")
    board.send(adalight(RAMP * 25)[:20])
    board.run(pause_ms / 1000)
    board.send(adalight(KEYS * 25))
    assert board.finish() == "frames shown: 1, garbage bytes: 0, cut frames: 1, wrong lengths: 0\n"
    assert board.eval("Wide.seen") == [KEYS * 25]


@pytest.mark.parametrize("pixels", [4, 800])
def test_frames_allocate_nothing_in_the_receiver(board, pixels):
    board.exec(f"""
        import gc
        class Scales:
            chain, auto_write, used, frames = panel.chain, True, [0] * 6, [0]
            def __len__(self): return {pixels}
            def blit(self, rgb, first_pixel=0):
                if 3 * first_pixel + len(rgb) < 3 * {pixels}:
                    return
                self.used[self.frames[0]] = gc.mem_alloc()
                self.frames[0] += 1
    """)
    start(board, "streaming.stream(Scales(), idle_s=0.1, hold=True)")
    for frame in (adalight(RAMP * (pixels // 4)), tpm2(KEYS * (pixels // 4)), awa(RAMP * (pixels // 4))) * 2:
        board.send(frame)
        board.run(0.04)
    board.finish()
    used = board.eval("Scales.used")
    assert used[2] and used[2:] == used[2:3] * 4  # the first frame of each protocol makes its views


def test_the_console_is_given_back_as_it_was(board):
    board.exec("import os\nlistener = os.dupterm(None)\nos.dupterm(listener)\nstream(wait_s=0.1)")
    assert board.eval("listener is not None and os.dupterm(listener) is listener")
    board.start("print('go')\nwhile True: pass")
    board.read_until("go")
    board.interrupt()
    with pytest.raises(BoardError, match="KeyboardInterrupt"):
        board.finish()


@pytest.mark.parametrize("keys", [b"\x03", b"\r\x03", b"help\x03"])
def test_ctrl_c_stops_the_wait_for_a_sender(board, keys):
    start(board, "stream()")
    board.type(keys)
    with pytest.raises(BoardError, match="KeyboardInterrupt"):
        board.finish(0.1)


@pytest.mark.parametrize("opening", [b"Awa\x03\xff\xa9", b"\x90\x03", b"\xc9\xda\x03\x00"])
def test_a_sender_that_is_not_understood_does_not_press_ctrl_c(board, opening):
    start(board, "print(stream(idle_s=0.1))")
    board.send(opening + KEYS + adalight(RAMP))
    assert board.finish().startswith("frames shown: 1")


@on_circuitpython
def test_circuitpythons_ctrl_c_works_while_a_sender_is_active(board):
    start(board, "streaming.serve(panel)")
    board.send(adalight(KEYS))
    board.run_until(lambda: board.lit)
    board.interrupt()
    with pytest.raises(BoardError, match=r"(?s)frames shown: 1.*KeyboardInterrupt"):
        board.finish()
    board.run(0.001)
    assert board.lit == [KEYS, DARK]


def test_serve_takes_two_senders_and_then_lets_mpremote_in(board):
    board.type("streaming.serve(panel, idle_s=0.2)\r")
    board.read_until(LISTENING)
    for rgb in (KEYS, RAMP):
        board.send(adalight(rgb))
        board.run(0.7)
    assert board.lit == [KEYS, DARK, RAMP, DARK]
    with board.serve() as url:
        command = [sys.executable, "-m", "mpremote", "connect", url, "resume", "exec", "print(len(panel) * 11)"]
        assert subprocess.run(command, capture_output=True, text=True, timeout=120).stdout.strip() == "44"


def test_play_holds_a_picture(board, play):
    status, output = play("--seconds", "0.1", "--hold")
    assert status == 0 and "at 2 x 2" in output and "garbage bytes: 0, cut frames: 0" in output
    assert set(board.lit) == {KEYS}


def test_play_ends_dark_and_at_the_prompt_on_ctrl_c(board, play, monkeypatch):
    write = protocol_socket.Serial.write

    def write_a_part(port, data):
        write(port, data[:10])
        raise KeyboardInterrupt

    def press_ctrl_c(frames, send, limit_s):
        send(adalight(RAMP))
        with monkeypatch.context() as patch:
            patch.setattr(protocol_socket.Serial, "write", write_a_part)
            send(adalight(KEYS))

    monkeypatch.setattr(player, "play", press_ctrl_c)
    status, output = play("--loop")
    assert status == 0 and "frames shown: 2, garbage bytes: 0, cut frames: 1" in output
    assert board.lit[:2] == [RAMP, DARK]
    board.type("len(panel) * 11\r")
    board.read_until("44\n>>> ")


def test_play_sends_nothing_to_a_receiver_that_has_ended(board, play, monkeypatch):
    def oversleep(frames, send, limit_s):
        send(adalight(RAMP))
        board.read_until("frames shown: 1")
        board.run(0.01)
        send(adalight(b"\x03leak=True\x04\x04"))

    monkeypatch.setattr(player, "play", oversleep)
    status, output = play()
    assert status == 1 and "stopped early: frames shown: 1" in output
    assert not board.eval("'leak' in globals()")


def test_play_passes_on_why_there_is_no_panel(board, play):
    board.exec("from mbiled_app import session; panel.deinit(); session.path = '/absent.json'")
    status, output = play()
    board.exec("session.path = '/panel.json'; panel = reload()")
    assert status == 1 and "has no panel" in output and "absent.json" in output and output.count("\n") == 1


def test_play_says_when_the_firmware_is_missing_and_restarts_the_users_program(tmp_path, capsys):
    require_image("micropython")
    Image.new("RGB", (1, 1)).save(tmp_path / "dot.png")
    board = EmulatedBoard("micropython", {"main.py": b"import time\nprint('mine')\ntime.sleep(999)"})
    board.read_until("mine")
    with board.serve() as url:
        assert main(["play", str(tmp_path / "dot.png"), "--port", url]) == 1
        board.read_until("mine")
    assert capsys.readouterr().err.endswith("run `mbiled deploy` first\n")
