"""An emulated board with the library on it, and chip models wired to each chain that a test makes."""

import random
from array import array

import numpy as np
import pytest

from chains.support import CONTROL_PINS, chain_arguments, is_proportional
from emulated import BoardError, EmulatedBoard, library_files
from emulated.library import without_forgetting
from mbiled_host.models import Display

on_micropython = pytest.mark.parametrize("workbench", ["micropython"], indirect=True)
on_circuitpython = pytest.mark.parametrize("workbench", ["circuitpython"], indirect=True)

_MODEL_ARGUMENTS = ("sdi", "sdo", "le", "gclk", "oe", "enable", "enable_active_low", "die", "rext_ohms")
_MODEL_ARGUMENTS += ("rows", "row_pins", "row_select", "row_active_low")
_LEAST_FREE_BYTES = 35_000  # this board forgets no planner or chip, so in time they fill its heap
_DEPTHS = {"MBI5042": 16, "MBI5043": 16, "MBI5031": 12, "MBI5030": 16}

# Other code's use of the chip. Each take_ function returns how many it got; all state machines wait on a `pull`.
_OTHER_USERS = {
    "micropython": """
import machine, rp2
pin = machine.Pin
set_clock = machine.freq
def reset_pins():
    for number in range(23):
        pin(number, pin.IN, pin.PULL_DOWN)
def load(block, size):
    program = rp2.PIOASMEmit().prog
    program[0] = array("H", [0x80A0] * size)
    rp2.PIO(block).add_program(program)
    taken.append(lambda: rp2.PIO(block).remove_program(program))
    return program
def take_machines(most):
    programs = load(0, 1), load(1, 1)
    idle = [number for number in range(8) if not rp2.StateMachine(number).active()][:most]
    for number in idle:
        sm = rp2.StateMachine(number, programs[number // 4])
        sm.active(1)
        taken.append(lambda sm=sm: sm.active(0))
    return len(idle)
def take_programs(size):
    return attempt(1, lambda: load(0, size)) + attempt(1, lambda: load(1, size))
def take_channels(most):
    return attempt(most, lambda: taken.append(rp2.DMA().close))
""",
    "circuitpython": """
import microcontroller, rp2pio
PULL_PUSH = array("H", [0x80A0, 0x8020])
def pin(number):
    return getattr(microcontroller.pin, "GPIO%d" % number)
def reset_pins():
    pass  # deinit() does
def set_clock(hz):
    microcontroller.cpu.frequency = hz
def start(program):
    sm = rp2pio.StateMachine(program, 10000)
    taken.append(lambda kept=program: sm.deinit())
    return sm
def take_machines(most):
    return attempt(most, lambda: start(PULL_PUSH))
def take_programs(size):
    return attempt(2, lambda: start(array("H", [0x80A0] * (size - 1) + [0xE020 + len(taken)])))
def take_channels(most):
    machines = [start(PULL_PUSH) for _ in range(6)]
    calls = [sm.background_write for sm in machines] + [sm.background_read for sm in machines]
    return attempt(most, lambda: calls.pop()(bytearray(2)))
""",
}
_PREAMBLE = """
import gc, time, mbiled
from array import array
taken = []
def attempt(most, take):
    for got in range(most):
        try:
            take()
        except (OSError, RuntimeError):
            return got
    return most
def give_back():
    while taken:
        taken.pop()()
def available(take, argument):
    try:
        return take(argument)
    finally:
        give_back()
"""


def as_source(levels):
    """Not a list: a long one overflows CircuitPython's stack."""
    return f"array('H', {array('H', levels).tobytes()!r})"


class Kind:
    """A chain's constructor, as source for the board."""

    def __init__(self, chip, chips=1, *, lanes=1, rows=1, **options):
        self.chip, self.chips = chip, chips
        self.arguments = chain_arguments(chip, lanes=lanes, rows=rows, **options)
        self.bits = options.get("bits") or _DEPTHS[chip]
        self.length = rows * lanes * chips * (12 if chip == "MBI6023" else 16)
        self.loops = rows > 1 or "oe" in self.arguments
        self.latches_per_scan = rows * (self.bits if "oe" in self.arguments else 1)

    def __str__(self):
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.arguments.items())
        return f"mbiled.{self.chip}({self.chips}, {arguments})"

    def display(self, **overrides):
        arguments = {name: value for name, value in self.arguments.items() if name in _MODEL_ARGUMENTS}
        arguments |= {"chips": self.chips, "clock": self.arguments[CONTROL_PINS[self.chip][0]]}
        return Display(self.chip, **arguments | overrides)

    def picture(self, seed):
        generator = random.Random(seed)
        return [generator.getrandbits(self.bits) for _ in range(self.length)]

    def scan_steps(self, levels):
        """A sub-period of S-PWM is lit for level >> 6 GCLKs; the driver keeps the last of an MBI5031's 63 dark."""
        if "subperiods" not in self.arguments:
            return np.array(levels)
        return np.minimum(np.array(levels) >> 6, 62 if self.chip == "MBI5031" else 1023)


# Every edge of a scan is emulated, so their clocks are slow.
SCANS = {
    "MBI5042 one-hot": Kind("MBI5042", rows=3, row_select="one_hot", subperiods=1, dclk_hz=300_000, gclk_hz=600_000),
    "MBI5031 active low": Kind(
        "MBI5031", rows=2, row_select="one_hot", row_active_low=True, subperiods=2, dclk_hz=250_000, gclk_hz=80_000
    ),
    "MBI5035 binary with lanes": Kind("MBI5035", lanes=2, rows=4, bits=3, clk_hz=100_000, min_refresh_hz=300),
}

# For CircuitPython, which runs a file in a virtual machine of its own.
_RELOADING_SCAN = f"""
import mbiled, supervisor
chain = {SCANS["MBI5035 binary with lanes"]}
chain.fill(7)
chain.show()
chain.wait()
input("lit")
supervisor.reload()
"""


class Workbench:
    def __init__(self, runtime):
        self.board = EmulatedBoard(runtime, library_files(runtime) | {"reloading_scan.py": _RELOADING_SCAN.encode()})
        self.exec, self.eval = self.board.exec, self.board.eval

    def clear(self):
        """Undo what an earlier test left."""
        self.board.detach_all()
        try:
            self.exec("mbiled.release_all(); give_back(); reset_pins(); gc.collect()")
            if self.eval("gc.mem_free()") < _LEAST_FREE_BYTES:
                self.board.soft_reset(run_main=False)
                self.load_helpers()
        except BoardError as error:
            if "NameError" not in str(error):
                raise
            self.load_helpers()  # the board is new, or was reset
            self.exec("reset_pins()")

    def load_helpers(self):
        self.exec(without_forgetting() + _PREAMBLE + _OTHER_USERS[self.board.runtime])

    def wire(self, kind, **overrides):
        display = kind.display(**overrides)
        self.board.attach(display)
        return display

    def make(self, kind, name="chain", **overrides):
        display = self.wire(kind, **overrides)
        self.exec(f"{name} = {kind}")
        return display

    def show(self, kind, seed=0, name="chain"):
        levels = kind.picture(seed)
        self.exec(f"{name}[:] = {as_source(levels)}; {name}.show(); {name}.wait()")
        return levels

    def assert_shows(self, kind, display, levels):
        if kind.loops:
            on_ps = Scans(self, kind, display).collect(1)[0][0]
            assert is_proportional(on_ps, kind.scan_steps(levels)), f"on for {on_ps} ps, for levels {levels}"
        else:
            assert display.levels == levels
        assert not display.violations, str(display.violations[0])

    def assert_works(self, kind, display, seed=0, name="chain"):
        self.assert_shows(kind, display, self.show(kind, seed, name))

    def light_ps(self, display):
        """Each LED's on-time over the next 15 ms, which is longer than any scan or PWM cycle here."""
        before_ps = display.on_time_ps(self.board.time_ps)
        self.board.run(0.015)
        return display.on_time_ps(self.board.time_ps) - before_ps

    def running(self):
        """State machines and DMA channels, by the chip's registers."""
        mcu = self.board.mcu
        machines = sum(machine.enabled for block in mcu.pio for machine in block.machines)
        return machines, sum(channel.active for channel in mcu.dma.channels)

    def assert_all_free(self):
        """An RP2040 has 8 state machines, two program memories of 32 words, and 12 DMA channels."""
        assert self.running() == (0, 0)
        claims = "available(take_programs, 32), available(take_machines, 8), available(take_channels, 12)"
        assert self.eval(claims) == (2, 8, 12)


class Scans:
    """Collects each LED's on-time, and the time that passed, over every whole scan from now on."""

    def __init__(self, workbench, kind, display):
        self._board, self._kind, self._display = workbench.board, kind, display
        self._marks = []
        display.on_latch = self._mark

    def collect(self, more):
        """Run for that many more; return (scans × LEDs, the length of each scan), in ps."""
        wanted = max(len(self._marks), 1) + more
        self._board.run_until(lambda: len(self._marks) >= wanted, 0.5, "the scan to go on")
        self._display.on_latch = None
        times_ps, on_ps = zip(*self._marks, strict=True)
        return np.diff(on_ps, axis=0), np.diff(times_ps)

    def _mark(self, time_ps):
        if (self._display.frames - 1) % self._kind.latches_per_scan == 0:
            self._marks.append((time_ps, self._display.on_time_ps(time_ps)))
