"""A wrong argument is named, with what it was and what it may be, before a pin moves or anything is claimed."""

import pytest

from chains.support import NOTHING, assert_shows, claimed, make, show
from simulator.probe import Probe

REFUSALS = [
    ("MBI5042", {"chips": 0}, ValueError, "chips is 0; .* 1 to 1024"),
    ("MBI6023", {"chips": 1025}, ValueError, "chips is 1025; .* 1 to 1024"),
    ("MBI5042", {"chips": 2.0}, TypeError, "chips is 2.0"),
    ("MBI5042", {"chips": 1024, "lanes": 4}, ValueError, "65536 channels; the most is 65535"),
    ("MBI5042", {"vdd": 4}, ValueError, "vdd is 4; .* 3.3, 5.0"),
    ("MBI5042", {"le": 30}, ValueError, "le is 30; .* 0 to 29"),
    ("MBI5042", {"le": -1}, ValueError, "le is -1"),
    ("MBI5042", {"le": "GP2"}, TypeError, "le is 'GP2'"),
    ("MBI5042", {"gclk": None}, TypeError, "gclk is None"),
    ("MBI5042", {"le": True}, ValueError, "le is True"),
    ("MBI5042", {"le": 1}, ValueError, "le is GP1, and so is dclk"),
    ("MBI5035", {"sdo": 3}, ValueError, "oe is GP3, and so is sdo"),
    ("MBI6023", {"cki": 0}, ValueError, "cki is GP0, and so is sdi"),
    ("MBI5031", {"rows": 4, "row_pins": (3, 4)}, ValueError, "row_pins is GP3, and so is gclk"),
    ("MBI5042", {"sdi": (8, 10), "le": 9}, ValueError, "le has GP9, which lies between the GP8 and GP10 of sdi"),
    ("MBI5035", {"sdi": (10, 8), "oe": 9}, ValueError, "oe has GP9, .* overwrite it at every clock"),
    ("MBI5042", {"lanes": 2, "sdo": (9, 8)}, ValueError, "rising order"),
    ("MBI5042", {"enable": 3}, ValueError, "gclk is GP3, and so is enable"),
    ("MBI6023", {"enable_active_low": True}, ValueError, "enable_active_low needs enable"),
    ("MBI5042", {"die": "C"}, ValueError, "die is 'C'; .* 'A', 'B'"),
    ("MBI5042", {"die": "A", "stagger": False}, TypeError, "stagger is not .*counter_reset"),
    ("MBI5043", {"die": "A"}, TypeError, "die is not .* of the MBI5043"),
    ("MBI5035", {"sync": True}, TypeError, "sync is not .* of the MBI5035"),
    ("MBI5042", {"sdi": ()}, ValueError, "sdi is .* 1 to 12"),
    ("MBI5042", {"lanes": 13}, ValueError, "sdi is .* 1 to 12"),
    ("MBI5042", {"sdo": (8, 9)}, ValueError, r"sdo is \(8, 9\)"),
    ("MBI5042", {"dclk_hz": 26e6}, ValueError, "dclk_hz is 26000000.0; .*25.0 MHz"),
    ("MBI5042", {"dclk_hz": 0}, ValueError, "dclk_hz is 0"),
    ("MBI5042", {"dclk_hz": "8M"}, TypeError, "dclk_hz is '8M'"),
    ("MBI5042", {"gclk_hz": float("nan")}, ValueError, "gclk_hz is nan"),
    ("MBI6023", {"cki_hz": 190e3}, ValueError, "cki_hz is 190000.0; .* from 200"),
    ("MBI6023", {"prefix_us": 17, "cki_hz": 10e6}, ValueError, "prefix_us is 17; .*172 cycles"),
    ("MBI6023", {"bits": 12}, ValueError, "bits is 12; .* 16, 10"),
    ("MBI5035", {"bits": 13}, ValueError, "bits is 13; .* 1 to 12"),
    ("MBI5035", {"bits": 0}, ValueError, "bits is 0; .* 1 to 12"),
    ("MBI5042", {"rext_ohms": 400}, ValueError, "rext_ohms=400 .* 35.6 mA; .* 2 to 30 mA"),
    ("MBI5042", {"rext_ohms": 300, "vdd": 5}, ValueError, "2 to 45 mA"),
    ("MBI5031", {"rext_ohms": 180}, ValueError, "3 to 70 mA"),
    ("MBI5031", {"rext_ohms": 150, "vdd": 5}, ValueError, "8 to 90 mA"),
    ("MBI5035", {"rext_ohms": 500}, ValueError, "37.2 mA; .* 3 to 30 mA"),
    ("MBI6023", {"rext_ohms": (700, 700, 400)}, ValueError, "rext_ohms=400 .* 30 mA"),
    ("MBI6023", {"rext_ohms": (700, 700)}, ValueError, r"rext_ohms is \(700, 700\)"),
    ("MBI5042", {"rext_ohms": 0}, ValueError, "rext_ohms is 0"),
    ("MBI5042", {"gain": 2}, ValueError, "gain is 2; .* 0.125 to 1.94"),
    ("MBI5042", {"precharge": True}, TypeError, "precharge is not .* of the MBI5042"),
    ("MBI5042", {"rows": 33}, ValueError, "rows is 33; .* 32"),
    ("MBI5042", {"rows": 4, "row_pins": None}, ValueError, "row_pins is None; .* 2 pins"),
    ("MBI5035", {"rows": 5, "row_pins": (8, 9)}, ValueError, "row_pins is .* 3 pins"),
    ("MBI5042", {"rows": 2, "row_select": "one_hot", "row_pins": (8, 9, 10)}, ValueError, "2 pins"),
    ("MBI5035", {"rows": 4, "row_select": "shift", "row_pins": (8, 9)}, ValueError, "3 pins .*'shift'"),
    ("MBI5042", {"row_pins": (8, 9)}, ValueError, "row_pins needs rows"),
    ("MBI5035", {"row_pins": (8, 9)}, ValueError, "row_pins needs rows"),
    ("MBI5042", {"rows": 2, "row_select": "gray"}, ValueError, "row_select is 'gray'; .* 'binary', 'one_hot'"),
    ("MBI5042", {"rows": 2, "blanking_us": -1}, ValueError, "blanking_us is -1"),
    ("MBI5042", {"rows": 2, "subperiods": 65}, ValueError, "subperiods is 65; .* 1 to 64"),
    ("MBI5042", {"subperiods": 2}, ValueError, "subperiods is for scanning"),
    ("MBI5042", {"rows": 2, "gclk_shift": 2}, ValueError, "gclk_shift must stay 0"),
    ("MBI5031", {"rows": 2, "auto_sync": True}, ValueError, "auto_sync must stay False"),
    ("MBI5031", {"rows": 2, "subperiods": 2, "spwm": False}, ValueError, "spwm must stay True"),
]


@pytest.mark.parametrize(("chip", "arguments", "error", "message"), REFUSALS, ids=[row[3] for row in REFUSALS])
def test_refusal(rig, chip, arguments, error, message):
    probe = Probe(rig.board, range(30))
    with pytest.raises(error, match=message):
        make(chip, **arguments)
    assert not any(probe.edges.values())
    assert claimed(rig.board) == NOTHING


def test_a_refused_constructor_leaves_the_chain_on_its_pins_running(rig):
    chain = make("MBI5042")
    with pytest.raises(ValueError, match="gain"):
        make("MBI5042", gain=3)
    assert_shows(rig, chain, show(chain))


def test_a_pin_may_be_the_runtime_s_own_object(rig):
    import board

    chain = make("MBI5042", sdi=[board.GP8, 9], dclk=board.GP0, le=board.GP29, gclk=7)
    assert chain.pins == {8: "sdi", 9: "sdi", 0: "dclk", 29: "le", 7: "gclk"}
    assert_shows(rig, chain, show(chain))
