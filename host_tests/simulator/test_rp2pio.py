"""rp2pio refuses what CircuitPython refuses: ports/raspberrypi/common-hal/rp2pio/StateMachine.c."""

from array import array

import pytest
from adafruit_pioasm import assemble

from mbiled_host.simulator import Board
from mbiled_host.simulator.pins import PINS
from rp2pio import StateMachine, pins_are_sequential
from simulator.probe import Probe

GP0, GP1, GP2 = PINS[:3]
BYTES_OUT = assemble("out pins, 8")


@pytest.fixture
def board():
    with Board() as board:
        yield board


def idle(words=1, **options):
    return StateMachine(array("H", [0] * words), 0, **options)


def byte_writer():
    return StateMachine(BYTES_OUT, 1_000_000, first_out_pin=GP0, out_pin_count=8, auto_pull=True, pull_threshold=8)


@pytest.mark.parametrize(
    ("source", "options", "error", "message"),
    [
        ("", {}, ValueError, "program"),
        ("nop\n" * 33, {}, ValueError, "program"),
        ("pull\nout pins, 1", {}, ValueError, "Missing first_out_pin"),
        ("mov pins, x", {}, ValueError, "Missing first_out_pin"),
        ("set pins, 1", {}, ValueError, "Missing first_set_pin"),
        ("in pins, 1\npush", {}, ValueError, "Missing first_in_pin"),
        ("mov x, pins", {}, ValueError, "Missing first_in_pin"),
        ("wait 1 pin 0", {}, ValueError, "Missing first_in_pin"),
        ("jmp pin 0", {}, ValueError, "Missing jmp_pin"),
        ("wait 1 gpio 5", {"first_in_pin": GP0}, ValueError, "uses extra pin"),
        ("wait 1 pin 1", {"first_in_pin": GP0}, ValueError, "waits on input outside of count"),
        ("pull\nout pins, 2", {"first_out_pin": GP0}, ValueError, "shifts out more bits than pin count"),
        ("in pins, 2\npush", {"first_in_pin": GP0}, ValueError, "shifts in more bits than pin count"),
        ("out x, 1", {}, ValueError, "OUT without loading OSR"),
        ("out isr, 8\nin x, 1", {"auto_pull": True}, ValueError, "IN without loading ISR"),
        ("nop", {"init": assemble("set pins, 1")}, ValueError, "Missing first_set_pin"),
        ("nop", {"may_exec": assemble("set pins, 1")}, ValueError, "Missing first_set_pin"),
        ("nop", {"first_out_pin": 0}, TypeError, "first_out_pin must be of type Pin"),
        ("nop", {"out_pin_count": 0}, ValueError, "pin count"),
        ("nop", {"first_set_pin": GP0, "set_pin_count": 6}, ValueError, "1-5"),
        ("nop", {"first_out_pin": PINS[29], "out_pin_count": 2}, ValueError, "Pin count too large"),
        ("nop", {"first_out_pin": GP0, "first_set_pin": GP0, "initial_set_pin_state": 1}, ValueError, "conflicts"),
        ("nop", {"first_out_pin": GP0, "first_in_pin": GP0, "pull_in_pin_up": 1}, ValueError, "pull masks conflict"),
        ("nop", {"pull_threshold": 33}, ValueError, "pull_threshold"),
        ("nop", {"wrap": 1}, ValueError, "wrap"),
        ("nop", {"frequency": 125_000_001}, ValueError, "frequency"),
        ("nop", {"frequency": 1900}, ValueError, "frequency"),
        ("nop", {"frequency": 1e6}, TypeError, "float"),
    ],
)
def test_the_constructor_refuses(board, source, options, error, message):
    with pytest.raises(error, match=message):
        StateMachine(assemble(source), **{"frequency": 0} | options)
    assert not board.engines


@pytest.mark.parametrize(
    ("asked_hz", "actual_hz"), [(0, 125_000_000), (41_666_667, 41_666_666), (41_666_666, 41_612_483)]
)
def test_a_frequency_that_is_rounded_down_gets_a_fractional_divider(board, asked_hz, actual_hz):
    assert StateMachine(assemble("nop"), asked_hz).frequency == actual_hz


def test_there_are_eight_machines_and_the_higher_block_fills_first(board):
    machines = [idle() for _ in range(5)]
    assert [len(block.machines) for block in board.blocks] == [1, 4]
    machines += [idle() for _ in range(3)]
    with pytest.raises(RuntimeError, match="All state machines in use"):
        idle()
    machines[0].deinit()
    assert idle().offset in range(32)


def test_a_program_is_shared_by_its_buffer_not_by_its_words(board):
    programs = [array("H", [0] * 20) for _ in range(3)]
    assert [StateMachine(programs[index], 0).offset for index in (0, 0, 1)] == [12] * 3
    with pytest.raises(RuntimeError, match="All state machines in use"):
        StateMachine(programs[2], 0)


def test_a_pin_is_shared_only_on_request_and_only_within_a_block(board):
    idle(20, first_out_pin=GP0)
    with pytest.raises(ValueError, match="GP0 in use"):
        idle(first_set_pin=GP0)
    idle(first_set_pin=GP0, exclusive_pin_use=False)
    with pytest.raises(RuntimeError, match="All state machines in use"):
        idle(19, first_set_pin=GP0, exclusive_pin_use=False)


def test_a_background_write_holds_a_dma_channel_and_its_element_size(board):
    machine = byte_writer()
    board.free_dma_channels = 0
    for write in (machine.background_write, machine.write):
        with pytest.raises(OSError, match="Input/output"):
            write(bytes(8))
    board.free_dma_channels = 1
    machine.background_write(bytes(8))
    with pytest.raises(ValueError, match="Mismatched data size"):
        machine.background_write(array("H", [0]))
    board.run(1e-3)
    assert board.free_dma_channels == 0
    machine.deinit()
    assert board.free_dma_channels == 1
    with pytest.raises(ValueError, match="deinitialized"):
        machine.background_write(bytes(8))


def test_writing_means_that_dma_is_not_done_and_says_nothing_of_the_pins(board):
    machine = byte_writer()
    assert machine.writing  # even before any write
    machine.frequency = 10_000
    machine.background_write(bytes(range(1, 9)))
    assert (machine.writing, board.levels) == (False, 0)
    board.run(1e-3)
    assert (machine.txstall, board.levels) == (True, 8)


def test_a_new_loop_starts_when_the_old_buffer_ends_and_nothing_is_copied(board):
    machine, probe = byte_writer(), Probe(board, (0, 1, 2))
    old = bytearray([1, 0] * 50)
    machine.background_write(loop=old)
    board.run(110e-6)
    machine.background_write(loop=bytes([2, 0] * 50))
    old[98] = 4
    assert machine.pending == 1
    board.run(200e-6)
    assert machine.pending == 0
    assert (len(probe.times(0, 1)), len(probe.times(2, 1))) == (99, 1)
    assert probe.times(1, 1)[0] == probe.times(2, 1)[0] + 2_000_000


def test_a_loop_stalls_while_interrupts_are_masked(board):
    machine, probe = byte_writer(), Probe(board, [0])
    machine.background_write(loop=bytes([1, 0] * 10))
    board.interrupts_masked = True
    board.run(1e-3)
    assert len(probe.times(0, 1)) == 10
    board.interrupts_masked = False
    board.run(100e-6)
    assert len(probe.times(0, 1)) > 50


@pytest.mark.parametrize(("right", "expected"), [(True, 0x12), (False, 0x34)])
def test_a_narrow_write_is_repeated_and_a_narrow_read_follows_the_shift_direction(board, right, expected):
    machine = StateMachine(assemble("pull\nmov isr, osr\npush"), 0, in_shift_right=right)
    received = bytearray(1)
    machine.write_readinto(array("H", [0x1234]), received)
    assert received[0] == expected


def test_a_transfer_needs_a_program_that_takes_it(board):
    with pytest.raises(RuntimeError, match="No in or out in program"):
        byte_writer().write_readinto(bytes(1), bytearray(1))


def test_pins_are_sequential():
    assert pins_are_sequential([GP0, GP1, GP2])
    assert not pins_are_sequential([GP0, GP2])
