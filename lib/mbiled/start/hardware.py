"""Takes the RAM, pins and state machines that a Plan needs, and brings the chips to a known, dark state."""

import sys
from array import array

from mbiled import memory
from mbiled.chain import release_all, running, segments, watchers
from mbiled.chain.frames import Frames
from mbiled.chain.plan import Setup
from mbiled.ports import port
from mbiled.start import CHAIN_SETTINGS, collect_before_import, fix, make_room

if sys.implementation.name == "micropython":
    from mbiled.start import micropython as runtime
else:
    from mbiled.start import circuitpython as runtime  # type: ignore[no-redef]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.chain import Chain
    from mbiled.chain.plan import Pins, Plan
    from mbiled.ports import Machine

_HANDSHAKE_FLAGS = (4, 5, 6, 7)  # the PIO IRQ flags that cannot interrupt the CPU
_POWER_UP_US = 50_000  # no datasheet gives a figure; this covers a slow load switch and its capacitors

# RP2040 datasheet, 3.4.1
_IRQ_CLEAR = 0xC040
_OPERAND = 0x1F


def start_chain(chain: "Chain", buffers: "Sequence[array[int]]") -> None:
    """`buffers` are those of its plan, if they have been made already."""
    plan = chain.plan
    _fix_settings(chain)
    _make_way(plan.pins)
    chain.frames = frames = _allocate(plan, buffers)
    frames.write_config = chain.write_config
    try:
        running.append(chain)  # before any claim, so that release_all() finds whatever Ctrl-C leaves
        port.at_shutdown(release_all)
        for watcher in watchers:
            watcher(chain)
        _hold_pins(frames)
        _start(frames)
        frames.is_running = True
    except BaseException:
        chain.deinit()
        raise


def _fix_settings(chain: "Chain") -> None:
    plan = chain.plan
    if isinstance(getattr(type(chain), "max_level", None), int):  # the datasheet's figures would hide the plan's
        chain.bits, chain.max_level = plan.grey.bits, plan.grey.max_level  # type: ignore[attr-defined]
    clocks = [name + "_hz" for name, _ in plan.timing.clocks_hz]
    pins = list({name for _, name in plan.pins.names})
    fix(chain, type(chain), " ".join([CHAIN_SETTINGS, plan.chip.config_fields] + clocks + pins))


def _make_way(pins: "Pins") -> None:
    """A new chain replaces one on the very same pins, so that a constructor can be run again at the REPL."""
    for chain in list(running):
        if set(chain.pins) == set(dict(pins.names)):
            chain.deinit()
    for chain in running:
        for ours, how in ((dict(pins.names), "is"), (dict(pins.gaps), "reach across")):
            for theirs, place in ((chain.pins, "the"), (dict(chain.plan.pins.gaps), "among the")):
                for number in set(ours) & set(theirs):
                    other = f"{place} {theirs[number]} of a running {type(chain).__name__}"
                    remedy = "call its deinit(), or mbiled.release_all()"
                    raise ValueError(f"{ours[number]} {how} GP{number}, which is {other}; {remedy}")


def _allocate(plan: "Plan", buffers: "Sequence[array[int]]") -> Frames:
    kind = Frames
    collect_before_import()
    if plan.timing.self_scans and plan.data_sm.loops:
        from mbiled.chain.idle_clock import IdleClockFrames

        kind = IdleClockFrames
    elif plan.timing.self_scans:
        from mbiled.chain.self_scan import SelfScanFrames

        kind = SelfScanFrames
    elif plan.pulses:
        from mbiled.chain.bit_planes import BitPlaneFrames

        kind = BitPlaneFrames
    elif plan.grey.subframes > 1:
        from mbiled.chain.dithered import DitheredFrames

        kind = DitheredFrames
    make_room()
    try:
        return _make_frames(plan, kind, buffers or [memory.zeros(*each) for each in plan.memory.buffers])
    except MemoryError:
        raise memory.shortage(f"a chain of {plan.shape.channels} channels", plan.memory.ram_bytes, plan.memory.remedy)


def _make_frames(plan: "Plan", kind: "type[Frames]", buffers: "Sequence[array[int]]") -> Frames:
    order, typecode = plan.order, plan.data_sm.typecode
    last = 0 if plan.timing.self_scans else 1
    storage = buffers[0], buffers[last]
    frame = segments.of_frame(plan.config)
    starts = list(segments.data_offsets(frame, segments.lead(typecode, frame)))
    if plan.pulses:  # each pulse of a row has a segment of its own, and the levels begin in the first
        starts = starts[: plan.shape.rows] if plan.grey.subframes > 1 else starts[:: order.planes]
    data_elements = max(segment.data for segment in plan.config.segments)
    offsets = array(
        "I", (start + at for start in starts for at in range(0, data_elements, order.run * order.word_step))
    )
    frames = kind(plan, storage, offsets, *buffers[last + 1 :])
    frames.buffers = segments.lay_out(storage, typecode, frame)
    if plan.scan and not frames.scan_words:
        frames.scan_words = array(plan.scan.setup.typecode or "I", plan.scan.row_table or [plan.scan.gclk_word])
    return frames


def _hold_pins(frames: Frames) -> None:
    """Set the pins that no state machine drives. The enable pin, which comes last, stays off for now."""
    pins = frames.plan.pins
    for numbers, level in ((pins.hold_high, True), (pins.hold_low, False), (pins.enable, pins.enable_active_low)):
        for number in numbers:
            frames.claimed.append(output := port.output(number))
            output.switch_to_output(value=level)
    if pins.enable:
        frames.enable_output = output


def _start(frames: Frames) -> None:
    others = [chain.frames for chain in running if chain.running]
    paused = others if runtime.FIRST_WRITE_STALLS_OTHERS else []
    try:
        for other in paused:
            other.pause()
        _start_machines(frames, [other.handshake_flag for other in others])
        _initialise_chips(frames)
    finally:
        for other in paused:
            other.resume()
    if frames.enable_output:
        # If this pin switches only the LEDs, the chips are dark by now. If it powers the chips too, they missed it all.
        frames.stop()
        frames.enable_output.switch_to_output(value=not frames.plan.pins.enable_active_low)
        port.delay_us(_POWER_UP_US)
        _initialise_chips(frames)
    frames.resume()


def _start_machines(frames: Frames, taken_flags: list[int | None]) -> None:
    """`runtime.start` puts all its setups on one PIO block, and has the first run the prelude before its program.

    It adds whatever it takes to `claimed`, which the chain releases, also after an error.
    """
    plan, scan, claimed = frames.plan, frames.plan.scan, frames.claimed
    if scan and scan.setup.handshakes:
        free = [flag for flag in _HANDSHAKE_FLAGS if flag not in taken_flags]
        if not free:
            raise RuntimeError("no free PIO IRQ flag: deinit() another chain")
        frames.handshake_flag = flag = free[0]
        clearing = array("H", [_IRQ_CLEAR | flag])  # an earlier chain may have left the flag set
        machines = runtime.start(claimed, [_with_flag(plan.data_sm, flag), _with_flag(scan.setup, flag)], clearing)
    else:
        machines = runtime.start(claimed, [plan.data_sm], None)
        if scan:
            machines += runtime.start(claimed, [scan.setup], None)
    _adopt(frames, machines)


def _adopt(frames: Frames, machines: "list[Machine]") -> None:
    timing = frames.plan.timing
    for machine in machines:
        machine.timeout_ms = 1000 + int(4000 / timing.frame_hz)
    frames.data_sm = machines[0]
    if frames.scan_words:
        frames.scan_sm = machines[1]
        if timing.loops:
            frames.scan_sm.loop(frames.scan_words)


def _with_flag(setup: Setup, flag: int) -> Setup:
    words = array("H", setup.words)
    for index in setup.handshakes:
        words[index] = words[index] & ~_OPERAND | flag
    return Setup(bytes(words), *setup[1:])


def _initialise_chips(frames: Frames) -> None:
    plan, reset = frames.plan, frames.plan.commands.reset
    if reset:  # it darkens the chips until the next frame, and puts their counters where the row table begins
        segments.send_commands(frames, reset)
        frames.write_config()
        segments.send_commands(frames, reset)
        frames.darken()
        return
    # Chips that kept their power through a reset of the board may be in mid-frame. The first dark frame's latch puts
    # their word count right. The second then arrives whole, before GCLK can show what they held.
    frames.write_config()
    frames.darken()
    if plan.commands.counts_le:
        frames.darken()
    if plan.scan and plan.scan.gclk_word:
        frames.run_gclk(True)
        frames.darken()  # in case a latch needs GCLK
