"""Draws docs/demo.gif from the demo, through the simulator: python -m mbiled_host.generate.demo_gif"""

from PIL import Image

from mbiled_host import paths
from mbiled_host.pictures import drawing, images
from mbiled_host.settings.panel_file import DEMO, read_panel_file
from mbiled_host.simulator import Rig

DEMO_GIF = paths.LIBRARY.parents[1] / "docs" / "demo.gif"

_PITCH_PX = 14  # the README shows it 240 pixels wide
_COLOURS = 76


def write() -> None:
    pictures = []
    with Rig() as rig:
        panel = read_panel_file(DEMO).build()
        frames = images.demo_frames(panel.width, panel.height)
        for frame in frames:
            panel.blit(frame.pixels.tobytes())
            panel.show()
            # The glow's soft shades would need more colours, and a larger file.
            leds = drawing.draw_leds(rig.light(panel), _PITCH_PX, glow=0)
            pictures.append(leds.quantize(_COLOURS, Image.Quantize.FASTOCTREE))
    durations_ms = [round(1000 * frame.duration_s) for frame in frames]
    pictures[0].save(DEMO_GIF, save_all=True, append_images=pictures[1:], duration=durations_ms, loop=0, optimize=False)


if __name__ == "__main__":
    write()
