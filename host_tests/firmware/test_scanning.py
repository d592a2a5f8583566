"""Row scanning on real MicroPython and CircuitPython: a row left on can burn its LEDs."""

import pytest

from chains.support import is_proportional
from emulated import BoardError
from firmware.workbench import SCANS, Kind, Scans, as_source, on_circuitpython, on_micropython

pytestmark = pytest.mark.firmware

OTHER_CONSOLE = """
    import io, os
    class Console(io.IOBase):
        def write(self, text): return len(text)
        def readinto(self, buffer): return None
        def ioctl(self, request, argument): return 0
    console = Console()
"""


def light_fully(workbench, kind):
    display = workbench.make(kind)
    workbench.exec("chain.fill(chain.max_level); chain.show(); chain.wait()")
    assert workbench.light_ps(display).all()
    return display


def assert_ended_dark(workbench, display):
    assert not workbench.light_ps(display).any()
    assert workbench.running() == (0, 0)
    assert not display.violations, str(display.violations[0])


@pytest.mark.parametrize("kind", SCANS.values(), ids=SCANS)
def test_each_row_shows_its_own_levels_steadily_and_pictures_change_only_between_scans(workbench, kind):
    display = workbench.make(kind)
    pictures = [workbench.show(kind), kind.picture(1), [0] * kind.length]
    scans = Scans(workbench, kind, display)
    workbench.exec(f"""
        gc.collect()
        time.sleep(0.01)
        chain[:] = {as_source(pictures[1])}
        chain.show()
        chain.fill(0)
    """)
    workbench.board.run(0.02)  # at the idle REPL
    workbench.exec("chain.show()")
    on_ps, lengths_ps = scans.collect(3)

    shown = []
    for scan_ps in on_ps:
        matches = [index for index, levels in enumerate(pictures) if is_proportional(scan_ps, kind.scan_steps(levels))]
        assert matches, f"a scan shows none of the pictures: {scan_ps}"
        shown += matches
        assert (scan_ps == on_ps[shown.index(shown[-1])]).all()
    assert shown == sorted(shown)
    assert set(shown) == {0, 1, 2}
    assert lengths_ps == pytest.approx(lengths_ps[0], rel=0.01)
    # Only the simulator times the meeting of two state machines to the cycle.
    assert 1e12 / lengths_ps[0] == pytest.approx(workbench.eval("chain.refresh_hz"), rel=0.05)
    assert not display.violations, str(display.violations[0])


def test_a_scan_goes_on_after_a_config_write_and_a_read(workbench):
    kind = Kind("MBI5042", rows=2, with_sdo=True, subperiods=1, dclk_hz=300_000, gclk_hz=600_000)
    display = workbench.make(kind)
    levels = workbench.show(kind)
    assert workbench.eval("chain.configure(gain=1.246), chain.read_config(), chain.wait()")[1] == [0b110000 << 4]
    workbench.assert_shows(kind, display, levels)


def test_two_scans_run_beside_another_state_machine(workbench):
    kinds = {
        name: Kind("MBI5035", rows=2, bits=2, first_pin=first_pin, clk_hz=100_000, min_refresh_hz=600)
        for name, first_pin in (("one", 0), ("two", 8))
    }
    workbench.exec("take_machines(1)")
    displays = {name: workbench.make(kind, name) for name, kind in kinds.items()}
    for seed, name in enumerate(kinds):
        workbench.assert_works(kinds[name], displays[name], seed, name)


def test_a_scan_avoids_a_pio_block_with_one_free_state_machine(workbench):
    kind = SCANS["MBI5035 binary with lanes"]
    assert workbench.eval("take_machines(3)") == 3  # on the block that each runtime would try first
    workbench.assert_works(kind, workbench.make(kind))
    workbench.exec("chain.deinit(); give_back()")
    workbench.assert_all_free()


@pytest.mark.parametrize(("name", "ending"), list(zip(SCANS, ("Ctrl-C", "exception", "deinit"), strict=True)))
def test_a_scan_ends_dark(workbench, name, ending):
    kind = SCANS[name]
    display = light_fully(workbench, kind)
    if ending == "deinit":
        workbench.exec("chain.deinit()")
    elif ending == "exception":
        with pytest.raises(BoardError, match="ZeroDivisionError"):
            workbench.exec("with chain: 1 / 0")
    else:
        workbench.board.start("with chain:\n print('showing')\n while True: chain.show()")
        workbench.board.read_until("showing")
        workbench.board.run(0.004)
        workbench.board.interrupt()
        with pytest.raises(BoardError, match="KeyboardInterrupt"):
            workbench.board.finish()
    assert_ended_dark(workbench, display)
    if kind.arguments.get("row_select") == "one_hot":
        assert not display.selected_rows


@on_micropython
@pytest.mark.parametrize("prompt", ["raw", "friendly"])
def test_ctrl_c_works_while_the_library_listens_for_a_soft_reset(workbench, prompt):
    workbench.make(Kind("MBI5042"))
    board, chatter = workbench.board, "any(print('tick', n) for n in range(10**6))"
    for attempt in range(6):  # printing keeps the listener busy, so some of these arrive inside it
        if prompt == "raw":
            board.start(chatter)
        else:
            board.type(chatter + "\r")
        board.read_until("tick 2")
        board.run(attempt * 37e-6)
        board.interrupt()
        if prompt == "raw":
            with pytest.raises(BoardError, match="KeyboardInterrupt"):
                board.finish()
        else:
            board.read_until("KeyboardInterrupt: \n>>> ")
    workbench.exec("import os; listener = os.dupterm(None); os.dupterm(listener)")
    assert workbench.eval("listener is not None")


@on_micropython
def test_webrepl_may_take_the_console_slot_and_keeps_it(workbench):
    workbench.make(Kind("MBI5042"))
    workbench.exec(OTHER_CONSOLE)
    # As webrepl.py tells whether a client is already connected.
    workbench.exec("previous = os.dupterm(None); os.dupterm(previous)\nif not previous: os.dupterm(console)")
    workbench.exec("chain.deinit()")
    assert workbench.eval("os.dupterm(None) is console")


@on_micropython
def test_soft_resets_end_dark_and_leak_nothing(workbench):
    kinds = list(SCANS.values())
    for attempt in range(2 * len(kinds)):
        display = light_fully(workbench, kinds[attempt % len(kinds)])
        workbench.board.soft_reset(run_main=attempt % 2)  # from the raw and the friendly REPL in turn
        workbench.board.run(0.03)
        assert_ended_dark(workbench, display)
        workbench.clear()
    workbench.assert_all_free()


@on_micropython
def test_a_soft_reset_that_another_console_hides_leaves_a_row_lit_until_the_next_chain(workbench):
    kind = Kind("MBI5031", rows=2, row_select="one_hot", dclk_hz=200_000, gclk_hz=800_000)
    workbench.exec(OTHER_CONSOLE + "    os.dupterm(console)")
    display = light_fully(workbench, kind)
    board, frames = workbench.board, display.frames
    board.run_until(lambda: display.frames > frames)
    board.run(0.0005)  # into a row of 5 ms
    board.soft_reset(run_main=False)
    assert len(display.selected_rows) == 1
    assert workbench.light_ps(display).reshape(2, 16).all(axis=1).tolist() in ([True, False], [False, True])
    assert workbench.running()[0] == 0

    workbench.load_helpers()
    workbench.exec(f"chain = {kind}")
    display.violations.clear()  # the broken frame
    workbench.assert_works(kind, display)
    workbench.exec("chain.deinit()")
    workbench.assert_all_free()


@on_circuitpython
def test_leaving_the_repl_and_reloading_a_file_end_dark_and_leak_nothing(workbench):
    board, kind = workbench.board, SCANS["MBI5035 binary with lanes"]
    display = light_fully(workbench, kind)
    workbench.exec("import supervisor; supervisor.set_next_code_file('reloading_scan.py')")
    board.soft_reset()
    assert_ended_dark(workbench, display)

    board.read_until("lit")
    assert workbench.light_ps(display).all()
    board.type("\r")
    board.read_until("soft reboot")
    assert_ended_dark(workbench, display)
    workbench.load_helpers()
    workbench.assert_all_free()
