"""Runs a Plan: levels, frames, commands and read-back. It knows no chip and no Panel."""

import sys

from mbiled.ports import port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any, Protocol, Self

    from mbiled.chain.frames import Frames
    from mbiled.chain.levels import Levels
    from mbiled.chain.plan import Plan
    from mbiled.chain.readback import Readback, SelfTest

    class Guarded(Protocol):
        """A chain or a Panel. Their fixed settings are one text, because a board keeps separate names for good."""

        fixed_names: str


# This list also keeps a chain's DMA buffers from the garbage collector.
running: "list[Chain]" = []
watchers: "list[Callable[[Chain], object]]" = []  # each is told of a new chain before its first edge


def release_all() -> None:
    """Darken and deinit() every chain, whether or not a variable still refers to it."""
    for index in range(len(running) - 1, -1, -1):
        running[index].deinit()


def _not_assignable(owner: object, name: str) -> Exception:
    from mbiled import checks

    return checks.not_assignable(owner, name)


if sys.implementation.name == "circuitpython":

    class Fixed:
        """CircuitPython never calls `__setattr__`, so there the class gets one of these for each setting."""

        def __init__(self, name: str) -> None:
            self.name = name

        def __get__(self, owner: "Guarded", kind: type) -> object:
            if not hasattr(kind, "__getattr__"):
                raise AttributeError(self.name)
            return kind.__getattr__(owner, self.name)

        def __set__(self, owner: "Guarded", value: object) -> None:
            raise _not_assignable(owner, self.name)

else:

    def assign(owner: "Guarded", name: str, value: object) -> None:
        """The `__setattr__` of a chain and a Panel. It refuses a new value for a setting, which would do nothing."""
        # The first test allocates nothing.
        if name not in owner.fixed_names or name not in owner.fixed_names.split():
            object.__setattr__(owner, name, value)
        elif not hasattr(owner, name) or getattr(owner, name) != value:
            raise _not_assignable(owner, name)


class Chain:
    """The fields of its plan's parts are its attributes too: `chain.rows` is `chain.plan.shape.rows`."""

    if sys.implementation.name != "circuitpython":
        fixed_names = ""
        __setattr__ = assign

    def __init__(self, plan: "Plan") -> None:
        self.plan = plan
        self.frames: Frames
        self._levels: Levels | None = None

    def __getattr__(self, name: str) -> "Any":
        if name not in ("plan", "frames") and name[0] != "_":
            plan = self.plan
            for part in (self.frames.config, plan.chip, plan.shape, plan.grey, plan.timing, plan.pins, plan.memory):
                if hasattr(part, name):
                    return getattr(part, name)
            for pin, hz in plan.timing.clocks_hz:
                if name == pin + "_hz":
                    return hz
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __len__(self) -> int:
        return self.plan.shape.channels

    def __iter__(self) -> "Iterator[int | list[int]]":
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, index: "int | slice") -> "int | list[int]":
        return self.own_levels().get(index)

    def __setitem__(self, index: "int | slice", level: "int | Iterable[int]") -> None:
        self.own_levels().set(index, level)

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        return f"<{self.description}: {self.pin_summary}{'' if self.frames.is_running else '; stopped'}>"

    def fill(self, level: int) -> None:
        self.own_levels().fill(level)

    def show(self) -> None:
        """Start sending the levels, and return."""
        self.own_levels().show()

    @property
    def running(self) -> bool:
        return self.frames.is_running

    @property
    def busy(self) -> bool:
        """Whether the last frame is still on the wire. A frame that loops is busy until its first turn."""
        data_sm = self.require_running().data_sm
        return not (data_sm.has_started() if self.plan.data_sm.loops else data_sm.is_idle())

    @property
    def chip(self) -> str:
        return self.plan.chip.name

    @property
    def pins(self) -> dict[int, str]:
        """Each GPIO's number, and the argument that gave it."""
        return dict(self.plan.pins.names)

    @property
    def clocks_hz(self) -> dict[str, int]:
        return dict(self.plan.timing.clocks_hz)

    @property
    def config(self) -> list[int]:
        """The word last written to each chip, nearest first, lane after lane."""
        return list(self.frames.config.words)

    def wait(self) -> None:
        """Return when the last frame has left the pins. A frame that loops must have left them once."""
        frames, timing = self.require_running(), self.plan.timing
        frames.resume()
        if timing.loops:
            frames.data_sm.wait_started()
            port.delay_us(int(1.05e6 / timing.frame_hz) + 1)
        elif not self.plan.data_sm.loops:  # which would be idle clocks, after the frame
            frames.data_sm.wait_idle()

    def deinit(self) -> None:
        """Darken the LEDs and give back the state machines, DMA channels and pins. It can be called again."""
        try:
            self._darken()
        except KeyboardInterrupt:  # outputs that are on when their clock stops would stay on
            self._darken()
            raise
        finally:
            self._release()

    def output_ma(self, index: int = 0) -> float | None:
        """The current of a channel while it is on; None without `rext_ohms`."""
        config = self.frames.config
        currents_ma = config.currents_ma
        return currents_ma[index // config.current_span % len(currents_ma)] if currents_ma else None

    def count_chips(self) -> int:
        """Measure the length of the chain (of lane 0) by how long a pattern takes to reach SDO."""
        return self.readback("count_chips").count_chips()

    def self_test(self) -> "SelfTest":
        """Look for wiring faults through SDO. The result is true if all is well, and prints what it found."""
        return self.readback("self_test").self_test()

    # For the library's own parts

    def require_running(self) -> "Frames":
        if not self.frames.is_running:
            raise ValueError(f"this {type(self).__name__} was stopped by deinit(), or replaced; make a new one")
        return self.frames

    def own_levels(self) -> "Levels":
        frames = self.require_running()
        if self._levels is None:
            from mbiled.chain.levels import Levels

            self._levels = Levels(frames)
        return self._levels

    def readback(self, call: str) -> "Readback":
        from mbiled.chain.readback import Readback

        return Readback(self.require_running(), call)

    def write_config(self) -> None:
        from mbiled.chain import segments

        segments.write_config(self.frames)

    def _darken(self) -> None:
        if not self.frames.is_running:
            return
        try:
            try:
                if self.frames.pending_config:  # the chips may expect other commands than the buffers have
                    self.write_config()
            except MemoryError:
                pass
            self.frames.darken()
            self.frames.stop()
        except RuntimeError:  # a stalled feed takes no more data; releasing the pins is all that is left
            pass

    def _release(self) -> None:
        """Each step can be repeated, so another call finishes what Ctrl-C broke off."""
        frames = self.frames
        frames.is_running = False
        try:
            frames.end_scan()
        except RuntimeError:  # its feed has stalled, which it does only in the dark
            pass
        finally:
            if frames.enable_output:
                frames.enable_output.switch_to_output(value=self.plan.pins.enable_active_low)
                frames.enable_output = None
            frames.scan_sm = None
            while frames.claimed:
                frames.claimed[-1].deinit()  # the state machine that lights the LEDs goes first
                frames.claimed.pop()
            if self in running:
                running.remove(self)
            if not running:
                port.at_shutdown(None)
            self._levels = None
            frames.free()
