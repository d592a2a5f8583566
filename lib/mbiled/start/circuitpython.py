"""Finds, claims and sets up CircuitPython's state machines."""

import sys
from array import array

import rp2pio
from mbiled.ports.circuitpython import BackgroundMachine, frequency_hz, pin_object, programs
from mbiled.start import NO_PROGRAM_MEMORY, NO_STATE_MACHINE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.chain.plan import Setup
    from mbiled.ports import Claim, Machine

# Through 10.2, a state machine's first background write also clears the DMA interrupts that others are waiting for.
FIRST_WRITE_STALLS_OTHERS = True

_CLEAR_ISR = 0xA0C3  # mov isr, null


def start(claimed: "list[Claim]", setups: "Sequence[Setup]", prelude: "array[int] | None") -> "list[Machine]":
    """See `_start_machines` in hardware.py.

    rp2pio cannot be told which PIO block to use, but it refuses to share a pin between blocks. So the second state
    machine also declares the first one's clock pin. If it is refused, idle state machines fill the block that rp2pio
    tries first, one by one, until both land on the other.
    """
    fillers = _Fillers()
    claimed.append(fillers)
    machines = _claim_all(claimed, setups, prelude)
    while len(machines) < len(setups):
        for machine in machines:
            machine.deinit()
        if not (machines and fillers.add()):
            fillers.deinit()
            # rp2pio has one message for both shortages. The smallest programs tell them apart.
            if not all(fillers.add() for _ in setups):
                raise RuntimeError(NO_STATE_MACHINE + " (or all of PIO program memory is full)")
            or_else = " (or no PIO block has two free state machines)" if setups[1:] else ""
            raise RuntimeError(NO_PROGRAM_MEMORY + or_else)
        machines = _claim_all(claimed, setups, prelude)
    fillers.deinit()
    claimed.remove(fillers)  # or it would keep this module in RAM
    return machines


def _claim_all(claimed: "list[Claim]", setups: "Sequence[Setup]", prelude: "array[int] | None") -> "list[Machine]":
    """Return those that there was room for."""
    machines: list[Machine] = []
    for setup in setups:
        machine = BackgroundMachine(setup.typecode, _program(setup.words), None if machines else prelude)
        claimed.append(machine)
        try:
            _claim(machine, setup, setups[0].side_pin if machines else None)
        except RuntimeError:
            break
        except ValueError as error:
            pins = setup.out_pins
            if pins and max(pins) - min(pins) >= len(pins):
                raise ValueError(f"{error}; CircuitPython claims every GPIO from GP{min(pins)} to GP{max(pins)}")
            raise
        if machines and setup.set_pin is not None:  # it declared the clock as an in pin, which made that an input
            machines[0].sm.restart()  # type: ignore[attr-defined]
        machines.append(machine)
    return machines


def _program(code: bytes) -> "array[int]":
    """Two state machines share a program if they are given the same array. Versions 9.2.2 to 9.2.6 get that wrong."""
    words = array("H", code)
    return words if (9, 2, 2) <= tuple(sys.implementation.version[:3]) < (9, 2, 7) else programs.setdefault(code, words)


def _claim(machine: BackgroundMachine, setup: "Setup", shared_pin: int | None) -> None:
    out_pins, in_pins = setup.out_pins, setup.in_pins
    first_out = min(out_pins) if out_pins else 0
    set_pin, spare_in_pin = setup.set_pin, setup.side_pin
    if shared_pin is not None:
        set_pin, spare_in_pin = (shared_pin, spare_in_pin) if set_pin is None else (set_pin, shared_pin)
    machine.sm = rp2pio.StateMachine(
        machine.words,
        frequency=frequency_hz(setup.divider),
        init=machine.prelude,
        may_exec=array("H", [_CLEAR_ISR]),  # rp2pio refuses an `in` unless something could load ISR
        wrap_target=setup.wrap_target,
        first_sideset_pin=pin_object(setup.side_pin),
        initial_sideset_pin_state=setup.side_idle,
        # rp2pio claims the gaps too. They are inputs, unless one of the chain's state machines drives them.
        first_out_pin=pin_object(first_out if out_pins else None),
        out_pin_count=max(out_pins) - first_out + 1 if out_pins else 1,
        initial_out_pin_direction=sum(1 << number - first_out for number in out_pins + setup.driven_gaps),
        initial_out_pin_state=setup.out_idle,
        first_set_pin=pin_object(set_pin),
        # A program that can read needs an in pin even if it never does; one of its own outputs will serve.
        first_in_pin=pin_object(in_pins[0] if in_pins else spare_in_pin),
        in_pin_count=len(in_pins) or 1,
        pull_in_pin_up=(1 << len(in_pins)) - 1,
        exclusive_pin_use=shared_pin is None,
        auto_pull=bool(setup.typecode),
        pull_threshold=setup.pull_bits,
        out_shift_right=bool(setup.typecode) and not setup.packed,
        in_shift_right=False,
        wait_for_txstall=bool(setup.typecode),
        user_interruptible=False,  # Ctrl-C waits for the end of an exchange
    )


class _Fillers:
    """State machines that do nothing, each with a one-word program of its own."""

    def __init__(self) -> None:
        self._taken: list[tuple[rp2pio.StateMachine, array[int]]] = []

    def add(self) -> bool:
        """Return whether there was room."""
        words = array("H", [0])
        try:
            self._taken.append((rp2pio.StateMachine(words, frequency=0), words))
        except RuntimeError:
            return False
        return True

    def deinit(self) -> None:
        while self._taken:
            self._taken.pop()[0].deinit()
