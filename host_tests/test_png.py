"""PNGs put together here chunk by chunk. What they must show follows from the PNG specification, third edition."""

import struct
import zlib

import pytest

from mbiled_host.errors import UserError
from mbiled_host.pictures.images import load_frames

GREY, RGB, PALETTE, RGBA = 0, 2, 3, 6
KEEP, CLEAR, PREVIOUS = 0, 1, 2
SOURCE, OVER = 0, 1
RED, GREEN, BLUE, BLACK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 0]
NOTHING = [9, 9, 9, 0]


def packed(samples, depth):
    bits = "".join(f"{sample:0{depth}b}" for sample in samples)
    size = -(-len(bits) // 8)
    return zlib.compress(b"\0" + int(bits.ljust(8 * size, "0"), 2).to_bytes(size))


def animation(frames, depth=8):
    """Each frame is (left, width, samples, disposal, blend)."""
    chunks = [(b"acTL", struct.pack(">II", len(frames), 0))]
    for index, (left, width, samples, disposal, blend) in enumerate(frames):
        control = struct.pack(">5I2H2B", max(0, 2 * index - 1), width, 1, left, 0, 5, 0, disposal, blend)
        data = packed(samples, depth)
        chunks += [(b"fcTL", control), (b"fdAT", (2 * index).to_bytes(4) + data) if index else (b"IDAT", data)]
    return chunks


@pytest.fixture
def shown(tmp_path):
    """The one row of each frame."""

    def load(width, depth, colour_type, chunks, interlace=0):
        header = struct.pack(">II5B", width, 1, depth, colour_type, 0, 0, interlace)
        content = b"\x89PNG\r\n\x1a\n"
        for kind, data in [(b"IHDR", header), *chunks, (b"IEND", b"")]:
            content += len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)
        (tmp_path / "a.png").write_bytes(content)
        return [frame.pixels[0].tolist() for frame in load_frames(tmp_path / "a.png", width, 1)]

    return load


@pytest.mark.parametrize("interlace", [0, 1])  # one pixel is the same in both
@pytest.mark.parametrize("blend", [SOURCE, OVER])
@pytest.mark.parametrize(("disposal", "last"), [(KEEP, RED), (CLEAR, BLACK), (PREVIOUS, GREEN)])
def test_a_clear_frame_shows_what_the_disposal_left(shown, disposal, last, blend, interlace):
    frames = [(0, 1, [*GREEN, 255], KEEP, SOURCE), (0, 1, [*RED, 255], disposal, blend), (0, 1, NOTHING, KEEP, OVER)]
    assert shown(1, 8, RGBA, animation(frames), interlace) == [[GREEN], [RED], [last]]


def test_previous_twice_in_a_row_and_on_the_first_frame(shown):
    frames = [
        (0, 2, [*BLUE, 255] * 2, PREVIOUS, SOURCE),
        (0, 1, [*GREEN, 255], KEEP, OVER),
        (0, 1, [*RED, 255], PREVIOUS, OVER),
        (1, 1, [*RED, 255], PREVIOUS, OVER),
        (0, 1, NOTHING, KEEP, OVER),
    ]
    wanted = [[BLUE, BLUE], [GREEN, BLACK], [RED, BLACK], [GREEN, RED], [GREEN, BLACK]]
    assert shown(2, 8, RGBA, animation(frames)) == wanted


def test_half_transparent_frames_blend(shown):
    frames = [(0, 2, [*GREEN, 255, *NOTHING], KEEP, SOURCE), (0, 2, [*RED, 51] * 2, KEEP, OVER)]
    assert shown(2, 8, RGBA, animation(frames))[1] == [[51, 204, 0], [51, 0, 0]]


def test_a_palette_blends_by_colour_and_clears_to_black(shown):
    palette = [(b"PLTE", bytes(GREEN + RED)), (b"tRNS", bytes([255, 51]))]
    frames = [(0, 2, [0, 0], KEEP, SOURCE), (0, 1, [1], CLEAR, OVER), (1, 1, [0], KEEP, OVER)]
    assert shown(2, 8, PALETTE, palette + animation(frames))[1:] == [[[51, 204, 0], GREEN], [BLACK, GREEN]]


@pytest.mark.parametrize(
    ("depth", "clear", "other", "lit"),
    [(1, 1, 0, 0), (2, 2, 1, 85), (4, 7, 8, 136), (4, 15, 1, 17), (8, 200, 201, 201), (16, 0x8080, 0x8081, 128)],
)
def test_the_transparent_grey_is_dark_and_its_neighbour_is_not(shown, depth, clear, other, lit):
    key = (b"tRNS", clear.to_bytes(2))
    assert shown(2, depth, GREY, [key, (b"IDAT", packed([clear, other], depth))]) == [[BLACK, [lit] * 3]]
    frames = [(0, 1, [other], KEEP, SOURCE), (0, 1, [clear], KEEP, OVER)]
    assert shown(1, depth, GREY, [key, *animation(frames, depth)]) == [[[lit] * 3]] * 2


@pytest.mark.parametrize(("depth", "clear"), [(8, [128, 64, 255]), (16, [0x8080, 0x4040, 0xFFFF])])
def test_the_transparent_colour_is_matched_in_all_its_bits(shown, depth, clear):
    near = [clear[0] + 1, *clear[1:]]
    chunks = [(b"tRNS", struct.pack(">3H", *clear)), (b"IDAT", packed(clear + near, depth))]
    assert shown(2, depth, RGB, chunks) == [[BLACK, [129 if depth == 8 else 128, 64, 255]]]


def test_missing_frames_and_frames_outside_the_picture_are_refused(shown):
    frames = [(0, 1, RED, KEEP, SOURCE), (0, 1, RED, KEEP, SOURCE), (1, 1, RED, KEEP, SOURCE)]
    with pytest.raises(UserError, match="frames are missing"):
        shown(1, 8, RGB, animation(frames)[:-2])
    with pytest.raises(UserError, match="outside the picture"):
        shown(1, 8, RGB, animation(frames))
