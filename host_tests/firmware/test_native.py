"""The Thumb kernels on real firmware, with odd arguments, and switched off; and displayio on top of them."""

import functools
import io
import random
from pathlib import Path

import pytest
from PIL import Image

from emulated import BoardError, EmulatedBoard, library_files, require_image
from emulated.library import module_file
from mbiled_host.models import Display

pytestmark = pytest.mark.firmware

CIRCUITPYTHONS = ("circuitpython", "circuitpython-9.2.1")
CHAIN_PINS = (2, 3, 4, 5)
START = """
import gc, mbiled
from mbiled import kernels
chain = mbiled.MBI5042(3, sdi=2, dclk=3, le=4, gclk=5, rext_ohms=700)
panel = mbiled.Panel(chain, 4, 3, gamma=1)
"""
SCENE = """
import displayio
bitmap, palette, group = displayio.Bitmap(2, 1, 2), displayio.Palette(2), displayio.Group()
bitmap[1], palette[0], palette[1] = 1, 0xFF0000, 0x00FFFF
group.append(displayio.TileGrid(bitmap, pixel_shader=palette, x=1))
display.root_group = group
gc.collect()
display.refresh()
panel.wait()
"""
SCENE_LEVELS = [0] * 3 + [65535, 0, 0, 0, 65535, 65535] + [0] * 39


def boot(image, **files):
    require_image(image)
    gif = io.BytesIO()
    Image.frombytes("RGB", (4, 3), b"\xff\0\0\0\xff\xff" * 6).save(gif, "GIF")
    fuzz = module_file(image, "fuzz_on_board.py", Path(__file__).with_name("fuzz_on_board.py"))
    board = EmulatedBoard(image, library_files(image) | fuzz | {"red_and_cyan.gif": gif.getvalue()} | files)
    board.chips = Display("MBI5042", 3, sdi=2, clock=3, le=4, gclk=5, check_timing=False)
    board.attach(board.chips)
    board.exec(START)
    return board


booted = functools.cache(boot)


def watch_other_pins(board):
    """Return a list that gains each GPIO, other than the chain's, whose drive or pull changes."""
    changed = []
    for number in set(range(30)) - set(CHAIN_PINS):
        board.mcu.gpio[number].add_listener(lambda *states, number=number: changed.append(number))
    return changed


@pytest.mark.parametrize("image", CIRCUITPYTHONS)
def test_bitmaps_of_every_depth(image):
    board, generator = booted(image), random.Random(1)
    assert board.eval("kernels.why_not_native") is None
    board.exec("""
        import displayio, gifio
        def taken(*picture, **options):
            panel.blit(*picture, **options)
            return [red << 16 | green << 8 | blue for red, green, blue in panel]
        def bitmap_of(values, count):
            bitmap = displayio.Bitmap(4, 3, count)
            for index, value in enumerate(values):
                bitmap[index] = value
            return bitmap
        palette = displayio.Palette(12)
        for index in range(12):
            palette[index] = 0x010203 * (index + 1)
        palette.make_transparent(2)
    """)
    for count in (2, 4, 16, 256, 65536):
        values = [generator.randrange(min(count, 14)) for _ in range(11)] + [count - 1]
        expected = [0 if value == 2 or value > 11 else 0x010203 * (value + 1) for value in values]
        assert board.eval(f"taken(bitmap_of({values}, {count}), palette)") == expected
    assert board.eval("__import__('mbiled.panel.bitmaps').panel.bitmaps.palette_entries(palette)")

    board.exec("""
        direct, gif = bitmap_of([0xF800, 0x07FF] * 6, 65536), gifio.OnDiskGif('red_and_cyan.gif')
        gif.next_frame()
        def converter(name):
            return displayio.ColorConverter(input_colorspace=getattr(displayio.Colorspace, name))
        holed = converter("RGB565")
        holed.make_transparent(0x07FF)
    """)
    calls = "direct", "direct, converter('RGB565')", "gif", "gif.bitmap, swapped=True"
    for call in (*calls, "gif.bitmap, converter('RGB565_SWAPPED')"):
        assert board.eval(f"taken({call})") == [0xFF0000, 0x00FFFF] * 6, call
    assert board.eval("taken(direct, converter('BGR565'))") == [0x0000FF, 0xFFFF00] * 6
    assert board.eval("taken(direct, holed), taken(direct, holed)") == ([0xFF0000, 0] * 6,) * 2
    board.exec("gif.deinit()")


@pytest.mark.parametrize("image", ["micropython", "circuitpython"])
def test_odd_arguments_give_light_or_a_clear_error(image):
    board = booted(image)
    taken, refused, wrong = board.eval("__import__('fuzz_on_board').fuzz(panel)", 30)
    assert taken > 30 and refused > 200 and wrong == []
    board.exec("panel.brightness, panel.white_balance, panel.max_ma = 1, None, None\nchain.fill(0)")
    board.exec("panel.blit(bytes(range(36)))\npanel.show()\npanel.wait()")
    assert board.chips.levels == [257 * value for value in range(36)] + [0] * 12
    board.exec("class Other(mbiled.Panel):\n    pass")  # CircuitPython lets a subclass set its width
    with pytest.raises(BoardError, match=r"width (or height has been changed|cannot be assigned)"):
        drawing = "Canvas" if image == "micropython" else "Display"
        board.exec(f"other = Other(chain, 2)\nother.width = 999\nmbiled.{drawing}(other)")


@pytest.mark.parametrize(
    ("image", "absent", "present"), [("micropython", "Display", "Canvas"), ("circuitpython", "Canvas", "Display")]
)
def test_the_other_runtimes_class_names_this_ones(image, absent, present):
    with pytest.raises(BoardError, match=f"ImportError: {absent} needs .*use mbiled.{present}"):
        booted(image).exec(f"mbiled.{absent}(panel)")


@pytest.mark.parametrize("image", CIRCUITPYTHONS)
def test_a_display_touches_no_pin_and_leaves_the_board_sound(image):
    board = booted(image)
    changed = watch_other_pins(board)
    board.exec("display = mbiled.Display(panel)" + SCENE)
    assert board.chips.levels == SCENE_LEVELS
    board.start("print('refreshing')\nwhile True: display.refresh()")
    board.read_until("refreshing")
    board.run(0.005)
    board.interrupt()
    with pytest.raises(BoardError, match="KeyboardInterrupt"):
        board.finish()
    board.exec("display = mbiled.Display(panel, rotation=180)" + SCENE)
    assert board.eval("panel[2, 2], panel[1, 2]") == ((255, 0, 0), (0, 255, 255))
    board.exec("displayio.release_displays()")
    with pytest.raises(BoardError, match="was released"):
        board.exec("display.refresh()")
    board.exec("display = mbiled.Display(panel)\ndisplay.root_group = displayio.CIRCUITPYTHON_TERMINAL")
    assert changed == []

    board.soft_reset()
    board.run(0.05)  # a display that was left would refresh by now
    assert not any(board.chips.levels)
    board.exec(START + "display = mbiled.Display(panel)" + SCENE)
    assert board.chips.levels == SCENE_LEVELS and "safe mode" not in board.console


def test_with_the_kernels_switched_off_plain_python_gives_the_same():
    board = boot("circuitpython", **{"settings.toml": b"MBILED_NATIVE = 0\n"})
    assert "settings.toml" in board.eval("kernels.why_not_native")
    with pytest.raises(BoardError, match="give spare_pin"):
        board.exec("mbiled.Display(panel)")
    with pytest.raises(BoardError, match="spare_pin is"):
        board.exec("mbiled.Display(panel, spare_pin=2)")
    changed = watch_other_pins(board)
    board.exec("display = mbiled.Display(panel, spare_pin=22)" + SCENE)
    assert board.chips.levels == SCENE_LEVELS and set(changed) <= {22}

    picture = random.Random(1).randbytes(36)
    dimmed = f"panel.gamma, panel.white_balance, panel.max_ma = 2.2, (1, 0.8, 0.6), 50\npanel.blit({picture!r})"
    native = booted("circuitpython")
    for each in (board, native):
        each.exec(dimmed + "\npanel.show()\npanel.wait()")
    assert board.chips.levels == native.chips.levels and board.eval("panel.limited")
    board.soft_reset()
    board.run(0.05)
    assert board.eval("1 + 1") == 2 and "safe mode" not in board.console
