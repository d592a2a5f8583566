"""The first and last steps of every family's plan."""

from array import array

from mbiled import checks
from mbiled.chain import stream
from mbiled.chain.plan import MAX_CHIPS, Plan
from mbiled.memory import ITEM_BYTES
from mbiled.plan import pins
from mbiled.ports.setup import Setup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.sheet import Sheet

_MAX_CHANNELS = 65535
# Of a chunk. Longer ones take RAM, and shorter ones time.
_PACKED_POSITIONS = 768
_SPREAD_POSITIONS = 128

# RP2040 datasheet, 3.4.1
_OPCODE = 0xE000
_OUT = 0x6000
_DESTINATION = 0x00E0  # 0 = pins
_OPERAND = 0x001F


def begin(
    chip: str,
    sheet: "type[Sheet]",
    chips: object,
    sdi: object,
    sdo: object,
    vdd: object,
    rows: object,
    enable: object,
    enable_active_low: object,
) -> Plan:
    plan = Plan()
    plan.chip, plan.sheet, plan.outputs = chip, sheet, sheet.outputs
    plan.chips = checks.whole("chips", chips, 1, MAX_CHIPS)
    supplies = sorted(sheet.CURRENT_RANGE_MA)
    plan.vdd = supplies[0] if vdd is None else checks.choice("vdd", vdd, supplies)
    plan.rows = checks.whole("rows", rows, 1, 32)
    plan.pins, plan.pin_groups, plan.gaps, plan.clocks_hz, plan.locked = {}, {}, {}, {}, {}
    plan.lanes = len(pins.group(plan, "sdi", sdi, pins.MAX_LANES))
    if sdo is not None and not pins.is_run(pins.group(plan, "sdo", sdo, plan.lanes, ("sdi",))):
        raise checks.refusal("sdo", sdo, "consecutive GPIOs in rising order, such as (8, 9, 10)")
    plan.enable_active_low = checks.flag("enable_active_low", enable_active_low)
    if enable is not None:
        pins.one(plan, "enable", enable)
    elif enable_active_low:
        raise checks.blame("enable_active_low", "enable_active_low needs enable, the pin", ("enable",))
    if len(plan) > _MAX_CHANNELS:
        message = f"chips, lanes and rows make {len(plan)} channels; the most is {_MAX_CHANNELS}"
        raise checks.blame("chips", message)
    plan.row_select, plan.row_active_low, plan.sync, plan.loops = "binary", False, False, False
    plan.rext_ohms, plan.config, plan.currents_ma, plan.current_span = None, [], [], plan.outputs
    plan.darkening_us, plan.self_scans = 0, False
    return plan


def setup(words: "Sequence[int]", divider: int, side_pin: int) -> Setup:
    made = Setup()
    made.words, made.divider, made.side_pin = array("H", words), divider, side_pin
    return made


def set_out_widths(made: Setup, widths: "Sequence[int]") -> None:
    """Give each `out` in turn its number of bits."""
    outs = [index for index, word in enumerate(made.words) if word & _OPCODE == _OUT]
    for index, width in zip(outs, widths):
        made.words[index] = made.words[index] & ~_OPERAND | width & _OPERAND


def data_setup(plan: Plan, words: "Sequence[int]", divider: int, clock: str, packed_bits: int) -> None:
    """The programs are written for one lane, of which an element holds `packed_bits` clocks; 0 if it never does."""
    groups = plan.pin_groups
    plan.data = data = setup(words, divider, groups[clock][0])
    data.out_pins, data.in_pins, data.loops = groups["sdi"], groups.get("sdo", ()), plan.loops
    data.set_pin = groups["le"][0] if "le" in groups else None
    still = (clock,) if plan.counts_le else (clock, "le")  # side-set overrules `out`, and a plain LE is low meanwhile
    data.driven_gaps = pins.among(plan, "sdi", still, "PIO would overwrite it at every clock")
    plan.lane_tracks = bytes(number - min(data.out_pins) for number in data.out_pins)
    plan.tracks = max(plan.lane_tracks) + 1
    if packed_bits and plan.lanes == 1:
        data.typecode, data.pull_bits, data.packed = "H", packed_bits, True
        return
    data.typecode = "B" if plan.tracks <= 8 else "H" if plan.tracks <= 16 else "I"
    data.pull_bits, data.shifts_right = plan.tracks, True
    outs = [word for word in data.words if word & _OPCODE == _OUT]
    set_out_widths(data, [8 * ITEM_BYTES[data.typecode] if word & _DESTINATION else plan.tracks for word in outs])


def finish(plan: Plan, segments: "list[stream.Segment]", spare_items: int = 0) -> Plan:
    """Cut the frame into chunks, and add up its RAM."""
    data, channels = plan.data, plan.chips * plan.outputs
    most = _PACKED_POSITIONS if data.packed else _SPREAD_POSITIONS
    # A run is one output of every chip, or every output of some chips.
    plan.run = plan.chips if plan.by_output else plan.outputs * _largest_part(plan.chips, most // plan.outputs)
    runs = plan.rows * channels // plan.run
    plan.positions = plan.run * _largest_part(runs, most // plan.run)
    plan.chunks = plan.rows * channels // plan.positions

    plan.slot_of = plan.placer(plan.lane_tracks, plan.tracks)

    plan.segments = segments
    plan.buffer_items = stream.lead(data, segments) + stream.length(segments) + spare_items
    scratch_bytes = 2 * plan.positions * (1 if data.packed else (plan.tracks + 7) & ~7)
    table_bytes = 4 * (runs + len(plan.row_table or ()))
    buffers = 1 if plan.self_scans else 2
    plan.ram_bytes = buffers * plan.buffer_items * ITEM_BYTES[data.typecode] + scratch_bytes + table_bytes
    plan.timeout_ms = 1000 + int(4000 / plan.frame_hz)
    shape = "".join(f", {n} {word}" for n, word in ((plan.lanes, "lanes"), (plan.rows, "rows")) if n > 1)
    plan.description = f"{plan.chips} x {plan.chip}{shape}"
    plan.pin_summary = pins.summary(plan)
    return plan


def _largest_part(count: int, most: int) -> int:
    return max(part for part in range(1, max(min(most, count), 1) + 1) if count % part == 0)
