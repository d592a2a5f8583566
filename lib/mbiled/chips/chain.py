"""What every chain has: levels to index, and state machines to start and stop."""

import gc
from array import array

from mbiled import checks, memory
from mbiled.chips import claims, stream
from mbiled.chips.frames import Frames
from mbiled.chips.pins import MAX_LANES, Pins
from mbiled.ports import port

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from mbiled.chips.readback import SelfTest
    from mbiled.chips.rows import Rows
    from mbiled.ports.machine import Machine
    from mbiled.ports.setup import Setup

MAX_CHIPS = 1024
_MAX_CHANNELS = 65535  # Panel's table has 16-bit entries


class Chain:
    """Index = (row * lanes + lane) * chips * outputs + chip * outputs + output, with chip 0 nearest the board.

    Panel writes levels straight into `frames`, through `slot_of`, on a scale of 0 to `steps`.
    """

    outputs = 16
    max_level = 0
    bits = 0  # the grey depth that reaches the LEDs
    steps = 0  # the largest level as it is stored
    step_duty = 0.0  # the share of the time that an LED is lit for each of those steps
    frame_hz = 0.0  # the most frames a second that the wire can carry
    rext_ohms: "Any" = None
    started = False  # until the constructor's own dark frames have gone
    row_select = "binary"
    row_active_low = False

    CURRENT_RANGE_MA: dict[float, tuple[int, int]] = {}  # by VDD
    FIELDS: dict[str, tuple] = {}

    _dropped_bits = 0  # a level's low bits that are not stored
    _wire_shift = 0  # from a stored level to the word on the wire
    _rows: "Rows | None" = None  # set if the frame is sent in a loop

    def __init__(self, chips: int, sdi: object, sdo: object, vdd: float, rows: int) -> None:
        self.chips = checks.whole("chips", chips, 1, MAX_CHIPS)
        self.vdd = checks.choice("vdd", vdd, (3.3, 5.0))
        self.rows = checks.whole("rows", rows, 1, 32)
        self._pins = Pins()
        self.pins = self._pins.names
        self._sdi = self._pins.group("sdi", sdi, MAX_LANES)
        self.lanes = len(self._sdi)
        self._sdo = () if sdo is None else self._pins.group("sdo", sdo, self.lanes)
        self._typecode = "H" if self.lanes == 1 else "B"
        self._channels = self.chips * self.outputs
        self._length = self._channels * self.lanes * self.rows
        if self._length > _MAX_CHANNELS:
            raise ValueError(f"chips, lanes and rows make {self._length} channels; the most is {_MAX_CHANNELS}")
        self._machines: list[Machine] = []

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> "Iterator[int]":
        return (self[index] for index in range(self._length))

    def __getitem__(self, index: "Any") -> "Any":
        if isinstance(index, slice):
            return [self[each] for each in range(self._length)[index]]
        return self.require_running().levels[self._slot(index)] << self._dropped_bits

    def __setitem__(self, index: "Any", level: "Any") -> None:
        frames = self.require_running()
        frames.painted_by = None
        if not isinstance(index, slice):
            frames.levels[self._slot(index)] = self._stored(level)
            return
        indices = range(self._length)[index]
        if isinstance(level, int):
            raise checks.refusal("a slice's value", level, "a list with a level for each channel", TypeError)
        stored = array("H", (self._stored(each) for each in level))
        if len(stored) != len(indices):
            raise ValueError(f"the slice has {len(indices)} channels, but {len(stored)} levels were given")
        for each, value in zip(indices, stored):
            frames.levels[self.slot_of(each)] = value

    def __enter__(self) -> "Any":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        return f"<{self.description}: {self.pin_summary}{'' if self._machines else '; stopped'}>"

    @property
    def description(self) -> str:
        shape = "".join(f", {n} {word}" for n, word in ((self.lanes, "lanes"), (self.rows, "rows")) if n > 1)
        return f"{self.chips} x {type(self).__name__}{shape}"

    @property
    def pin_summary(self) -> str:
        return self._pins.summary()

    @property
    def clocks_hz(self) -> dict[str, int]:
        """The actual rate of each clock, by the name of its pin."""
        return {name: getattr(self, name + "_hz") for name in self.pins.values() if hasattr(self, name + "_hz")}

    def fill(self, level: int) -> None:
        frames = self.require_running()
        frames.painted_by = None
        stored = self._stored(level)
        levels = frames.levels
        for slot in range(self._length):
            levels[slot] = stored

    def show(self) -> None:
        """Start sending the levels, and return."""
        self.require_running().show()

    @property
    def running(self) -> bool:
        return bool(self._machines)

    @property
    def loops(self) -> bool:
        """Whether DMA sends the frame over and over: for rows, and for the MBI5035's grey levels."""
        return self._rows is not None

    @property
    def busy(self) -> bool:
        """Whether the last frame is still on the wire; for a looped one, whether it still waits for its turn."""
        data = self.require_running().machine
        return not (data.has_started() if self._rows else data.is_idle())

    def wait(self) -> None:
        """Return when the last frame has left the pins; a looped one, when it has done so once."""
        frames = self.require_running()
        frames.resume()
        if self._rows:
            frames.machine.wait_started()
            self._wait_refreshes(1.05)
        else:
            frames.machine.wait_idle()

    def deinit(self) -> None:
        """Darken the LEDs and give back the state machines, DMA channels and pins."""
        if not self._machines:
            return
        try:
            self.frames.darken()
            # A scan's last row gets all its clocks, so that the PWM counters are in step for the next chain.
            self._wait_refreshes(1.05 / self.rows if self._rows else self._refreshes_to_take_a_frame())
        except RuntimeError:  # a stalled feed takes no more data; releasing the pins is all that is left
            pass
        finally:
            self._release()

    def configure(self, chip: int | None = None, **fields: object) -> None:
        raise TypeError(f"the {type(self).__name__} has no config register; Rext alone sets its current")

    def read_config(self) -> list[int]:
        raise TypeError(f"the {type(self).__name__} has no config register to read")

    def count_chips(self) -> int:
        """Measure the length of the chain (of lane 0) by how long a pattern takes to reach SDO."""
        return self._readback("count_chips").count_chips()

    def self_test(self) -> "SelfTest":
        """Look for wiring faults through SDO. The result is true if all is well, and prints what it found."""
        return self._readback("self_test").self_test()

    @property
    def refresh_hz(self) -> float:
        """How many times a second each LED is lit."""
        return self.frame_hz

    def output_ma(self, index: int = 0) -> float | None:
        """The current of a channel while it is on; None without `rext_ohms`."""
        raise NotImplementedError

    def current_groups(self) -> "Iterator[tuple[int, int, int, int]]":
        """Yield (an index, first slot, end slot, step) for each set of channels that always have one current."""
        yield 0, 0, self._length, 1

    def require_running(self) -> Frames:
        if not self._machines:
            raise ValueError(f"this {type(self).__name__} was stopped by deinit(), or replaced; make a new one")
        return self.frames

    def _slot(self, index: int) -> int:
        if not isinstance(index, int):
            raise checks.refusal("the index", index, "a whole number or a slice", TypeError)
        if not -self._length <= index < self._length:
            raise checks.refusal("the index", index, f"from 0 to {self._length - 1}", IndexError)
        return self.slot_of(index % self._length)

    def _stored(self, level: int) -> int:
        return min(checks.whole("the level", level, 0, self.max_level) >> self._dropped_bits, self.steps)

    def _scan(self, row_pins: object, select: str, active_low: bool, blanking_us: float, spare_pin: int) -> "Rows":
        from mbiled.chips.rows import Rows

        self.row_select = checks.choice("row_select", select, ("binary", "one_hot"))
        self.row_active_low = checks.flag("row_active_low", active_low)
        self._rows = Rows(self, row_pins, blanking_us, spare_pin)
        return self._rows

    def _check_current(self, cause: str, current_ma: float) -> None:
        low_ma, high_ma = self.CURRENT_RANGE_MA[self.vdd]
        if not 0.995 * low_ma <= current_ma <= 1.005 * high_ma:  # the sheets round their own examples this much
            limits = f"the {type(self).__name__} takes {low_ma} to {high_ma} mA at vdd={self.vdd}"
            raise ValueError(f"{cause} gives {current_ma:.1f} mA; {limits}")

    def _start(
        self, data: "Setup", partner: "Setup | None", segments: list, run: int, planes: int = 16, plane_step: int = 1
    ) -> None:
        """Claim and start everything, once the arguments are known to be good.

        A segment of the frame carries `run` words of each lane; `planes` and `plane_step` are for `spread_runs`.
        """
        claims.make_way(self)
        self._divider = data.divider
        self.slot_of = _slot_function(self, run < self._channels)
        self._allocate(segments, run, planes, plane_step)
        flag = None
        try:
            if self._rows and partner:
                flag = claims.free_flag()
                data.meet(partner, flag)
                self._machines = port.start(data, partner)
                self._machines[1].loop(self._rows.table)
            else:
                self._machines = port.start(data)
            self.frames.machine = self._machines[0]
            self.frames.machine.timeout_ms = 1000 + int(4000 / self.frame_hz)
            self._initialise_chips()
            if partner and not self._rows:
                self._machines += port.start(partner)
            claims.add(self, flag)
            self.started = True
        except BaseException:
            self._release()
            raise

    def _allocate(self, segments: list, run: int, planes: int, plane_step: int) -> None:
        spread = (self.lanes, planes, plane_step) if self._typecode == "B" else None
        buffer_bytes = stream.length(segments) * memory.ITEM_BYTES[self._typecode]
        self.ram_bytes = 2 * buffer_bytes + 2 * self._length * (2 if spread else 1)
        gc.collect()
        try:
            frames = Frames(self._length, run, self._wire_shift, spread, self.loops)
            frames.lay_out(segments, 1 if plane_step == 1 else planes)
        except MemoryError:
            raise memory.shortage(f"a chain of {self._length} channels", self.ram_bytes)
        self.frames = frames

    def _initialise_chips(self) -> None:
        self.show()
        self.wait()

    def _wait_refreshes(self, count: float) -> None:
        port.delay_us(int(count * 1e6 / self.refresh_hz) + 1)

    def _refreshes_to_take_a_frame(self) -> float:
        return 1

    def _readback(self, call: str) -> "Any":
        self.require_running()
        if not self._sdo:
            raise ValueError(f"{call}() needs sdo: wire the last chip's SDO to a GPIO, and give it as sdo=")
        from mbiled.chips.readback import Readback

        return Readback(self)

    def _release(self) -> None:
        while self._machines:
            self._machines[-1].release()  # the machine that lights the LEDs goes first
            self._machines.pop()
        claims.remove(self)
        self.frames.free()


def _slot_function(chain: Chain, output_by_output: bool) -> "Callable[[int], int]":
    """From an index to its place in `Frames.levels`. The farthest chip and the highest output go first."""
    outputs, channels, lanes, rows = chain.outputs, chain.chips * chain.outputs, chain.lanes, chain.rows
    chip_step, output_step = (1, chain.chips) if output_by_output else (outputs, 1)

    def slot_of(index: int) -> int:
        group, channel = index // channels, index % channels
        last = (group % lanes * rows + group // lanes + 1) * channels - 1
        return last - channel // outputs * chip_step - channel % outputs * output_step

    return slot_of
