"""A ball on whatever panel.json describes."""

import time

import mbiled


def back_and_forth(step: int, size: int) -> int:
    return abs((step + size - 1) % max(1, 2 * size - 2) - size + 1)


def draw_ball(panel: "mbiled.Panel", step: int) -> None:
    panel.fill(0x000020)
    panel[back_and_forth(step, panel.width), back_and_forth(2 * step // 3, panel.height)] = (255, 160, 0)
    panel.show()


if __name__ == "__main__":
    with mbiled.load("panel.json") as panel:
        for step in range(40):
            draw_ball(panel, step)
            time.sleep(0.05)
