"""The MBI6023's packets, read off the pins."""

import numpy as np
import pytest

from chains.support import assert_shows, make, show
from mbiled_host.simulator import Rig
from simulator.probe import Probe

SDI, CKI = 0, 1


@pytest.mark.parametrize(
    ("chips", "bits", "header"),
    [
        (1, 16, 0xFC00_FC00_0000),  # as a shipped product sends
        (2, 16, 0xFC00_FC01_9001),
        (3, 16, 0xFC00_FC02_9002),  # likewise
        (256, 16, 0xFC00_FCFF_00FF),
        (1, 10, 0x2B000000),
        (2, 10, 0x2B900001),
        (3, 10, 0x2B900002),
        (256, 10, 0x2B0000FF),
        (1024, 10, 0x2B0003FF),
    ],
)
def test_a_packet_is_the_header_and_the_levels_with_no_gap_and_no_spare_clock(rig, chips, bits, header):
    chain = make("MBI6023", chips, bits=bits)
    probe = Probe(rig.board, (SDI, CKI))
    levels = show(chain)
    assert_shows(rig, chain, levels)
    rig.board.devices.remove(probe)
    falls = probe.times(CKI, 0)
    data = "".join(f"{level:0{bits}b}" for level in reversed(levels))
    assert probe.sampled(SDI, falls) == f"{header:0{3 * bits}b}" + data
    assert len(set(np.diff(falls))) == 1


@pytest.mark.parametrize("lanes", [2, 8])
@pytest.mark.parametrize("bits", [10, 16])
def test_every_lane_gets_a_header(rig, bits, lanes):
    chain = make("MBI6023", 2, bits=bits, lanes=lanes)
    levels = show(chain)
    assert_shows(rig, chain, levels)
    assert rig.duty(chain) * 2**bits == pytest.approx(levels, abs=0.01)


def silences_us(rig, chain):
    """The time for which both lines are low before each of three packets sent back to back."""
    probe = Probe(rig.board, (SDI, CKI))
    chain.fill(chain.max_level)  # so that SDI has to be brought low
    for _ in range(3):
        chain.show()
    assert_shows(rig, chain, show(chain))
    edges = sorted(edge for edges in probe.edges.values() for edge in edges)
    return np.sort(np.diff([time for time, _ in edges]))[-3:] / 1e6


@pytest.mark.parametrize("cki_hz", [210e3, 10e6])
def test_the_default_prefix_is_1_ms_and_suits_every_reading(cki_hz):
    with Rig(prefix_scales=False, pause_cycles=2) as rig:
        silences = silences_us(rig, make("MBI6023", cki_hz=cki_hz))
    assert (silences >= 1000).all()
    assert (silences < 1100).all()


@pytest.mark.parametrize(("system_mhz", "cki_hz", "prefix_us"), [(200, 10e6, 17.3), (125, 8e6, 22.1), (48, 2e5, 860.1)])
def test_the_prefix_can_be_as_short_as_the_datasheet_allows(system_mhz, cki_hz, prefix_us):
    with Rig(system_mhz * 1_000_000) as rig:
        rig.board.interrupt_latency_s = 0
        chain = make("MBI6023", cki_hz=cki_hz, prefix_us=prefix_us)
        cycles = silences_us(rig, chain) * chain.cki_hz / 1e6
    assert (cycles > 172).all()
    assert (cycles < 190).all()


def test_each_colour_has_its_own_rext(rig):
    chain = make("MBI6023", 2, rext_ohms=(700, 1400, 2800))
    assert [chain.output_ma(index) for index in range(24)] == pytest.approx([20, 10, 5] * 8, rel=0.01)
    assert rig.display.current_ma() == pytest.approx([20, 10, 5] * 8, rel=0.01)
