"""Panel and its kernels on both real runtimes."""

import random
from pathlib import Path

import numpy as np
import pytest

import kernel_cases
from emulated import RUNTIMES, EmulatedBoard, library_files, require_image
from mbiled_host.models import Display

pytestmark = pytest.mark.firmware


@pytest.fixture(scope="module", params=RUNTIMES)
def board(request):
    require_image(request.param)
    files = library_files(request.param) | {"kernel_cases.py": Path(kernel_cases.__file__).read_bytes()}
    board = EmulatedBoard(request.param, files)
    board.display = Display("MBI5042", 24, sdi=2, clock=3, le=4, gclk=5, check_timing=False)
    board.attach(board.display)
    board.exec("from mbiled import MBI5042, Panel\nchain = MBI5042(24, sdi=2, dclk=3, le=4, gclk=5, rext_ohms=700)")
    return board


def test_the_kernels_match_the_portable_ones(board):
    board.exec("import kernel_cases\nfrom mbiled import kernels")
    fastest = "thumb_spread" if board.runtime == "micropython" else "circuitpython"
    assert board.eval("kernel_cases.differences(kernels)", 30) == (kernel_cases.CASES, [])
    assert board.eval(f"'mbiled.kernels.{fastest}' in __import__('sys').modules")


@pytest.mark.parametrize("gamma", [1, 2, 2.2])
def test_a_picture_arrives(board, gamma):
    picture = bytes(range(256)) + random.Random(1).randbytes(128)
    board.exec(f"panel = Panel(chain, 16, 8, order='GRB', gamma={gamma})\npanel.blit({picture!r})\npanel.show()")
    board.exec("panel[1] = 0xFF00FF\npanel.write()\npanel.wait()")
    values = [picture[at + offset] for at in range(0, 384, 3) for offset in (1, 0, 2)]
    values[3:6] = 0, 255, 255
    # A board's floats have 22 or 24 bits, so a level that lies almost half-way may round the other way.
    assert board.display.levels == pytest.approx([65535 * (value / 255) ** gamma for value in values], abs=0.55)
    assert board.eval("getattr(panel.painter, 'shortcut', None) is not None") == (
        board.runtime == "circuitpython" and gamma != 2.2
    )


def test_a_serpentine_layout_arrives(board):
    board.exec("panel = Panel(chain, 8, 16, serpentine=True, gamma=1)\npanel.blit(bytes(range(128)) * 3)")
    board.exec("panel.show()\npanel.wait()")
    picture = np.reshape(list(range(128)) * 3, (16, 8, 3))
    picture[1::2] = picture[1::2, ::-1]
    assert board.display.levels == (257 * picture).ravel().tolist()
    assert board.eval("getattr(panel.painter, 'shortcut', None) is not None") == (board.runtime == "circuitpython")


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
