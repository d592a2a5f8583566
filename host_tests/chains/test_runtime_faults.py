"""The faults of particular runtimes and boards, which neither the simulator nor the emulated board has by itself."""

import importlib
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import pytest

import mbiled.ports
import mbiled.start
from chains.support import KINDS, assert_shows, claimed, make, show
from mbiled_host.simulator.state_machine import StateMachine


@pytest.mark.parametrize("sdi", [(10,), (10, 11), (10, 21), (10, 29)])
def test_a_read_stays_inside_its_buffer_with_the_heap_in_psram(rig, sdi):
    rig.board.heap_in_psram = True
    chain = make("MBI5042", 2, sdi=sdi, sdo=5)
    assert chain.self_test() and chain.read_config() == [0x02B0] * 2


@pytest.mark.parametrize(("version", "copies"), [((9, 2, 1), 1), ((9, 2, 2), 2), ((9, 2, 6), 2), ((9, 2, 7), 1)])
def test_no_program_is_shared_where_circuitpython_would_mix_up_the_machines(rig, monkeypatch, version, copies):
    monkeypatch.setattr(sys.implementation, "version", version)
    first = make("MBI6023")
    words = claimed(rig.board)[1]
    second = make("MBI6023", first_pin=4)
    assert claimed(rig.board)[1] == copies * words
    for chain in (first, second):
        assert_shows(rig, chain, show(chain))


def test_no_other_transfer_can_end_during_a_machines_first(rig, monkeypatch):
    """CircuitPython would lose that one's interrupt."""
    scan = make(**KINDS["MBI5035 rows"])
    levels, seen, moving = show(scan), set(), []
    real_write = StateMachine.background_write
    seen.add(scan.frames.data_sm.sm)

    def write(machine, *buffers, **options):
        if machine not in seen:
            seen.add(machine)
            latches = rig.displays[scan].frames
            rig.board.run(0.0003)
            moving.append(rig.displays[scan].frames != latches)
        real_write(machine, *buffers, **options)

    monkeypatch.setattr(StateMachine, "background_write", write)
    make(**KINDS["MBI5042 rows"], first_pin=10)
    assert moving == [False, False]
    assert_shows(rig, scan, levels)


@pytest.fixture
def micropython():
    """The MicroPython port and its start-up code, over stand-ins for the runtime's modules."""
    stand_ins = {name: MagicMock() for name in ("rp2", "machine", "uctypes", "time", "micropython")}
    with patch.dict(sys.modules, stand_ins):
        yield [importlib.import_module(f"mbiled.{package}.micropython") for package in ("ports", "start")]
    del mbiled.ports.micropython, mbiled.start.micropython


@pytest.mark.parametrize(
    ("name", "has_radio", "refused"),
    [
        ("Raspberry Pi Pico with RP2040", False, []),
        ("Raspberry Pi Pico W with RP2040", True, [23, 24, 25, 29]),
        ("Cytron NanoXRP Controller with RP2040", True, [23, 24, 25, 29]),
        ("SparkFun XRP Controller (Beta) with RP2040", True, [23, 24, 25, 29]),
        ("SparkFun XRP Controller with RP2350", True, [26, 27, 28, 29]),
        ("SparkFun IoT RedBoard RP2350 with RP2350", True, [24]),
    ],
)
def test_the_radios_pins_are_refused(micropython, monkeypatch, name, has_radio, refused):
    port, _ = micropython
    monkeypatch.setattr(sys.implementation, "_machine", name, raising=False)
    monkeypatch.setattr(port, "rp2", SimpleNamespace(country=None) if has_radio else object())
    monkeypatch.setattr(port, "Pin", lambda number: object())
    assert [number for number in range(30) if port.gpio_number(number) is None] == refused


def test_every_dma_channel_is_told_its_ring_and_chain(micropython):
    """MicroPython 1.24 and 1.25 have wrong defaults for both on an RP2350."""
    machine, (_, start) = MagicMock(), micropython
    start._connect_channels(machine, SimpleNamespace(typecode="H", loops=True, in_pins=(6,)), 0)
    for channel, chained in ((machine.feed, machine.restart), (machine.restart,) * 2, (machine.drain,) * 2):
        fields = channel.pack_ctrl.call_args.kwargs
        assert (fields["ring_size"], fields["ring_sel"], fields["chain_to"]) == (0, 0, chained.channel)
