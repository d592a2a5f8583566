"""Tests LED code without a board: `pytest examples`. Installing mbiled brings the `mbiled_rig` fixture."""

from bounce import draw_ball

from mbiled import MBI5042, Panel


def test_the_ball_turns_back_at_the_edge(mbiled_rig):
    panel = Panel(MBI5042(3, sdi=2, dclk=3, le=4, gclk=5), 4, 4)
    draw_ball(panel, 4)
    red = mbiled_rig.light(panel)[:, :, 0]  # measured from the chips' on-times, by y and x
    assert red[2, 2] > 0.99
    assert (red > 0).sum() == 1
