"""What every chain has: levels to index, two frame buffers, and state machines to start and stop."""

import gc
from array import array

from mbiled import checks, kernels, memory
from mbiled.chips import claims, stream
from mbiled.chips.pins import MAX_LANES, Pins
from mbiled.kernels import FULL_SCALE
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
_AT_START = array("I", [0])


class Chain:
    """Index = (row * lanes + lane) * chips * outputs + chip * outputs + output, with chip 0 nearest the board.

    Levels are kept in the order of the wire, lane after lane. Panel writes them there directly, through
    `wire_levels`, `slot`, `steps` and `painted_by`.
    """

    outputs = 16
    max_level = 0
    bits = 0  # the grey depth that reaches the LEDs
    steps = 0  # the largest value in `wire_levels`
    step_duty = 0.0  # the share of the time that an LED is lit for each of those steps
    frame_hz = 0.0  # the most frames a second that the wire can carry
    scale = FULL_SCALE  # of the last frame
    rext_ohms: "Any" = None
    started = False  # until the constructor's own dark frames have gone
    row_select = "binary"
    row_active_low = False

    CURRENT_RANGE_MA: dict[float, tuple[int, int]] = {}  # by VDD
    FIELDS: dict[str, tuple] = {}

    # How a stored level becomes bits on the wire; see the kernels.
    _dropped_bits = 0
    _wire_shift = 0
    _planes = 16
    _plane_step = 1

    _data: "Machine | None" = None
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
        self.painted_by: object = None
        self.before_current_changes: Callable[[], None] | None = None
        self._machines: list[Machine] = []
        self._front = 0  # the buffer that was shown last
        self._delivered = True  # False while the state machine may lack it, so that Ctrl-C loses nothing

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> "Iterator[int]":
        return (self[index] for index in range(self._length))

    def __getitem__(self, index: "Any") -> "Any":
        if isinstance(index, slice):
            return [self[each] for each in range(self._length)[index]]
        self.require_running()
        return self.wire_levels[self.slot(index)] << self._dropped_bits

    def __setitem__(self, index: "Any", level: "Any") -> None:
        self.require_running()
        self.painted_by = None
        if not isinstance(index, slice):
            self.wire_levels[self.slot(index)] = self._stored(level)
            return
        indices = range(self._length)[index]
        stored = array("H", (self._stored(each) for each in level))
        if len(stored) != len(indices):
            raise ValueError(f"the slice has {len(indices)} channels, but {len(stored)} levels were given")
        for each, value in zip(indices, stored):
            self.wire_levels[self.slot(each)] = value

    def __enter__(self) -> "Any":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        return f"<{self.description}: {self.pin_summary}{'' if self._data else '; stopped'}>"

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
        self.require_running()
        self.painted_by = None
        stored = self._stored(level)
        levels = self.wire_levels
        for slot in range(self._length):
            levels[slot] = stored

    def show(self, scale: int = FULL_SCALE) -> None:
        """Start sending the levels, and return. `scale` is for Panel's power limit."""
        data = self.require_running()
        if not self._delivered:
            self._deliver()
        data.wait_started()
        self._encode(self._buffers[self._front ^ 1], scale)
        self.scale = scale
        self._delivered = False
        self._front ^= 1
        self._deliver()

    @property
    def loops(self) -> bool:
        """Whether DMA sends the frame over and over: for rows, and for the MBI5035's grey levels."""
        return self._rows is not None

    @property
    def busy(self) -> bool:
        """Whether the last frame is still on the wire; for a looped one, whether it still waits for its turn."""
        data = self.require_running()
        return not (data.has_started() if self._rows else data.is_idle())

    def wait(self) -> None:
        """Return when the last frame has left the pins; a looped one, when it has done so once."""
        data = self.require_running()
        if not self._delivered:
            self._deliver()
        if self._rows:
            data.wait_started()
            self._wait_refreshes(1.05)
        else:
            data.wait_idle()

    def deinit(self) -> None:
        """Darken the LEDs and give back the state machines, DMA channels and pins."""
        if self._data is None:
            return
        try:
            self._deliver_config()
            data = self._pause()
            self._encode(self._buffers[0], 0)
            data.write(self._buffers[0])
            data.wait_idle()
            self._let_dark_frame_show()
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

    def slot(self, index: int) -> int:
        """Where a channel's level is in `wire_levels`."""
        if not isinstance(index, int):
            raise checks.refusal("the index", index, "a whole number or a slice", TypeError)
        if not -self._length <= index < self._length:
            raise checks.refusal("the index", index, f"from 0 to {self._length - 1}", IndexError)
        group, channel = divmod(index % self._length, self._channels)
        row, lane = divmod(group, self.lanes)
        return (lane * self.rows + row) * self._channels + self._position(channel)

    def require_running(self) -> "Machine":
        if self._data is None:
            raise ValueError(f"this {type(self).__name__} was stopped by deinit(), or replaced; make a new one")
        return self._data

    def _position(self, channel: int) -> int:
        """A channel's place in its row's share of the wire. By default the farthest output goes first."""
        return self._channels - 1 - channel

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

    def _start(self, data: "Setup", segments: list, run: int, partner: "Setup | None" = None) -> None:
        """Claim and start everything, once the arguments are known to be good. A frame has `run` words a segment."""
        claims.make_way(self)
        self._run = run
        self._divider = data.divider
        flag = None
        try:
            self._allocate(segments)
            if self._rows and partner:
                flag = claims.free_flag()
                data.meet(partner, flag)
                self._machines = port.start(data, partner)
            else:
                self._machines = port.start(data)
            self._data = self._machines[0]
            self._data.timeout_ms = 1000 + int(4000 / self.frame_hz)
            if self._rows:
                self._machines[1].loop(self._rows.table)
            self._initialise_chips()
            if partner and not self._rows:
                self._machines += port.start(partner)
            claims.add(self, flag)
            self.started = True
        except BaseException:
            self._release()
            raise

    def _allocate(self, segments: list) -> None:
        scratch = 0 if self._typecode == "H" else self._length
        self.ram_bytes = 2 * (stream.length(segments) * memory.ITEM_BYTES[self._typecode] + self._length + 1 + scratch)
        gc.collect()
        try:
            self._make_buffers(segments)
            self.wire_levels = memory.zeros("H", self._length + 1)  # the last slot takes what no LED shows
            self._scratch = memory.zeros("H", scratch)
        except MemoryError:
            self._release()
            raise memory.shortage(f"a chain of {self._length} channels", self.ram_bytes)

    def _make_buffers(self, segments: list) -> None:
        first, self._offsets = stream.lay_out(self._typecode, segments)
        self._buffers: tuple = (first, first[:])

    def _initialise_chips(self) -> None:
        self.show()
        self.wait()

    def _encode(self, buffer: array, scale: int) -> None:
        words = self.wire_levels
        if self._typecode == "H":
            kernels.copy_runs(buffer, words, self._offsets, self._run, scale, self._wire_shift)
            return
        if scale != FULL_SCALE or self._wire_shift:
            kernels.copy_runs(self._scratch, words, _AT_START, self._length, scale, self._wire_shift)
            words = self._scratch
        kernels.spread_runs(buffer, words, self._offsets, self._run, self.lanes, self._planes, self._plane_step)

    def _deliver_config(self) -> None:
        """Write a config that the chips may lack: the first, or one that Ctrl-C held up."""

    def _deliver(self) -> None:
        self._deliver_config()
        data = self._machines[0]
        if self._rows:
            data.loop(self._buffers[self._front])
        else:
            data.write(self._buffers[self._front])
        self._delivered = True

    def _pause(self) -> "Machine":
        """Free the wire for commands. A looped frame ends at its boundary, in the dark."""
        data = self.require_running()
        if self._rows:
            self._delivered = False
            data.end_loop()
        data.wait_idle()
        return data

    def _resume(self) -> None:
        if not self._delivered:
            self._deliver()

    def _wait_refreshes(self, count: float) -> None:
        port.delay_us(int(count * 1e6 / self.refresh_hz) + 1)

    def _let_dark_frame_show(self) -> None:
        if self._rows:  # the last row gets all its clocks, so the chips' PWM counters are in step for the next chain
            self._wait_refreshes(1.05 / self.rows)

    def _readback(self, call: str) -> "Any":
        self.require_running()
        if not self._sdo:
            raise ValueError(f"{call}() needs sdo: wire the last chip's SDO to a GPIO, and give it as sdo=")
        from mbiled.chips.readback import Readback

        return Readback(self)

    def _release(self) -> None:
        self._data = None
        while self._machines:
            self._machines.pop().release()  # the machine that lights the LEDs goes first
        claims.remove(self)
        self._buffers = ()
        self.wire_levels = self._scratch = array("H")
