"""The VCD recorder, read back with pyvcd's parser."""

import io

from vcd.reader import TokenKind, tokenize

from chains.support import make, show
from mbiled_host.simulator.vcd import VcdRecorder
from simulator.probe import Probe


def parse(text):
    """Return each signal's (time in ns, level) after its initial value."""
    names, changes, time_ns = {}, {}, 0
    for token in tokenize(io.BytesIO(text.encode())):
        if token.kind is TokenKind.VAR:
            names[token.var.id_code] = token.var.reference
        elif token.kind is TokenKind.CHANGE_TIME:
            time_ns = token.time_change
        elif token.kind is TokenKind.CHANGE_SCALAR:
            changes.setdefault(names[token.scalar_change.id_code], []).append((time_ns, int(token.scalar_change.value)))
    return {name: edges[1:] for name, edges in changes.items()}


def record(rig, pins, file):
    recorder = VcdRecorder(file, {pin: f"gp{pin}" for pin in pins})
    rig.board.attach(recorder)
    return recorder


def test_the_file_has_every_edge_of_two_chains_and_their_square_waves(rig):
    file, probe = io.StringIO(), Probe(rig.board, range(9))
    recorder = record(rig, range(9), file)
    with make("MBI5042") as plain, make("MBI5042", first_pin=4, rows=2, gclk_hz=20e6) as scanned:
        show(plain)
        show(scanned)
    recorder.close(rig.board.time_ps)
    assert "$timescale 1 ns $end" in file.getvalue()
    expected = {f"gp{pin}": [(time // 1000, level) for time, level in edges] for pin, edges in probe.edges.items()}
    assert parse(file.getvalue()) == expected


def test_a_recording_can_start_and_end_while_gclk_runs(rig):
    file = io.StringIO()
    make("MBI5042", gclk_hz=2.5e6)
    rig.board.run(1.1e-6)
    recorder = record(rig, [3], file)
    rig.board.run(40e-6)
    recorder.close(rig.board.time_ps)
    rig.board.devices.remove(recorder)
    assert len(parse(file.getvalue())["gp3"]) in (200, 201, 202)
