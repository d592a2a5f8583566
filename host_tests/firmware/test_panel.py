"""Panel and its kernels on both real runtimes."""

import random
from pathlib import Path

import numpy as np
import pytest

import kernel_cases
from emulated import RUNTIMES, EmulatedBoard, library_files, require_image
from emulated.library import module_file, without_forgetting
from mbiled_host.models import Display

pytestmark = pytest.mark.firmware


@pytest.fixture(scope="module", params=RUNTIMES)
def board(request):
    require_image(request.param)
    cases = module_file(request.param, "kernel_cases.py", Path(kernel_cases.__file__))
    board = EmulatedBoard(request.param, library_files(request.param) | cases)
    board.exec(without_forgetting())
    board.display = Display("MBI5042", 24, sdi=2, clock=3, le=4, gclk=5, check_timing=False)
    board.attach(board.display)
    board.exec("from mbiled import MBI5042, Panel\nchain = MBI5042(24, sdi=2, dclk=3, le=4, gclk=5, rext_ohms=700)")
    return board


def test_the_kernels_match_the_portable_ones(board):
    board.exec("import kernel_cases\nfrom mbiled import kernels")
    assert board.eval("kernels.why_not_native") is None
    assert board.eval("kernel_cases.differences(kernels)", 30) == (kernel_cases.CASES, [])


@pytest.mark.parametrize("gamma", [1, 2.2])
def test_a_picture_arrives(board, gamma):
    picture = bytes(range(256)) + random.Random(1).randbytes(128)
    board.exec(f"panel = Panel(chain, 16, 8, order='GRB', gamma={gamma})\npanel.blit({picture!r})\npanel.show()")
    board.exec("panel[1] = 0xFF00FF\npanel.write()\npanel.wait()")
    values = [picture[at + offset] for at in range(0, 384, 3) for offset in (1, 0, 2)]
    values[3:6] = 0, 255, 255
    # A board's floats have 22 or 24 bits, so a level that lies almost half-way may round the other way.
    assert board.display.levels == pytest.approx([65535 * (value / 255) ** gamma for value in values], abs=0.55)


def test_a_serpentine_layout_arrives(board):
    board.exec("panel = Panel(chain, 8, 16, serpentine=True, gamma=1)\npanel.blit(bytes(range(128)) * 3)")
    board.exec("panel.show()\npanel.wait()")
    picture = np.reshape(list(range(128)) * 3, (16, 8, 3))
    picture[1::2] = picture[1::2, ::-1]
    assert board.display.levels == (257 * picture).ravel().tolist()


def test_the_power_limit(board):
    board.exec("panel = Panel(chain, 4, 4, correction=[0.5] * 16, max_ma=100)\npanel.fill(0xFFFFFF)\nchain.fill(0)")
    board.exec("panel.show()\npanel.wait()")
    drawn_ma = (board.display.current_ma() * board.display.levels).sum() / 65536
    assert 99 < drawn_ma <= 100
    assert board.eval("panel.limited, panel.current_ma") == (True, pytest.approx(drawn_ma, rel=1e-3))


def test_a_frame_allocates_nothing_on_micropython(board):
    if board.runtime != "micropython":
        pytest.skip("CircuitPython slices its buffers")
    code = """
        import micropython
        def frame(panel, picture):
            panel.show()  # an earlier test has used the chain's own levels, and the first frame sets up their merging
            micropython.heap_lock()
            try:
                panel.blit(picture)
                panel[3] = 0x102030
                panel.show()
            finally:
                micropython.heap_unlock()
            return panel.limited
    """
    board.exec(code)
    assert board.eval("frame(Panel(chain, 4, 4, correction=[0.5] * 16, max_ma=10), b'\\xff' * 48)")


def test_every_way_to_set_a_pixel(board):
    board.exec("""
        panel = Panel(chain, 4, 2, gamma=1)
        panel[1] = (1, 2, 3)
        panel[2, 1] = 0x040506
        panel[-1, 0] = [7.5, 8, 9]
        panel[-1] = 10
        panel[4:6] = range(11, 17)
        def refused(key, value):
            try:
                panel[key] = value
            except (IndexError, TypeError, ValueError) as error:
                return isinstance(error, IndexError)
    """)
    wrong = "(8, 0), ((4, 0), 0), ((0, 2), 0), (1.0, 0), (0, (256, 0, 0)), (0, (0, -1, 0)), (0, 1 << 32), (0, 'red')"
    assert board.eval(f"[refused(*each) for each in ({wrong})]") == [True] * 3 + [False] * 5
    expected = [(0, 0, 0), (1, 2, 3), (0, 0, 0), (7, 8, 9), (11, 12, 13), (14, 15, 16), (4, 5, 6), (0, 0, 10)]
    assert board.eval("list(panel)") == expected


def test_a_fade_and_a_white_balance_give_the_right_levels(board):
    board.exec("Panel(chain, 1).max_ma = None")  # an earlier test has given the chain a limit
    board.exec("panel = Panel(chain, 2)\npanel.fill((200, 100, 255))\npanel.white_balance = (1, 0.9, 0.5)")
    board.exec("panel.brightness = 0.3\npanel.show()\npanel.wait()")
    expected = [65535 * 0.3 * factor * (value / 255) ** 2.2 for value, factor in ((200, 1), (100, 0.9), (255, 0.5))]
    assert board.display.levels[:3] == pytest.approx(expected, abs=0.55)


def test_neopixels_own_members_are_there(board):
    if board.runtime == "micropython":
        board.exec("import machine, neopixel\ntheirs = neopixel.NeoPixel(machine.Pin(22), 4)")
        names = "n", "bpp"
    else:
        board.exec("""
            import adafruit_pixelbuf
            class Pixels(adafruit_pixelbuf.PixelBuf):
                def _transmit(self, buffer): pass
            theirs = Pixels(4, byteorder="GRB")
        """)
        names = "bpp", "byteorder", "brightness"
    board.exec("ours = Panel(chain, 4, order='GRB')")
    if board.runtime == "circuitpython":
        board.exec("for each in ours, theirs:\n each[1:3] = (1, 2, 3, 4, 5, 6)\n each.brightness = -0.05")
    ours, theirs = (
        board.eval(f"[{each}[i] for i in range(4)], [getattr({each}, name) for name in {names}]")
        for each in ("ours", "theirs")
    )
    assert ours == theirs
