"""One state machine, cycle-exact: rp2040py executes the instructions, and this adapter decides when.

Left to itself rp2040py resumes from a stall inside the FIFO or IRQ write that ends it, off the divider's beat, and
models neither FIFO joining nor the input synchroniser. So every instruction that can stall is decided here, and
rp2040py is given a `nop` with the same side-set and delay in its place. Counting loops are skipped in one step.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import cast

from rp2040py.peripherals.pio import RPPIO
from rp2040py.rp2040 import RP2040

from mbiled_host.simulator import instructions as op
from mbiled_host.simulator.board import Block, Board
from mbiled_host.simulator.feed import Feed
from mbiled_host.simulator.timebase import FRACTION_BITS, NEVER

_ONE_CYCLE = 1 << FRACTION_BITS


@dataclass(frozen=True)
class Config:
    """A state machine's registers. A pin group is (first, count)."""

    words: Sequence[int]
    wrap_target: int
    wrap: int
    out_pins: tuple[int, int]
    set_pins: tuple[int, int]
    side_pins: tuple[int, int]
    side_optional: bool
    in_base: int
    jmp_pin: int
    auto_pull: bool
    pull_bits: int
    out_shift_right: bool
    auto_push: bool
    push_bits: int
    in_shift_right: bool
    tx_depth: int
    rx_depth: int
    pin_mask: int
    output_mask: int
    initial_levels: int


class Engine:
    def __init__(self, board: Board, block: Block, config: Config, divider: int) -> None:
        self.feed = Feed(board, config.tx_depth)
        self.received: deque[int] = deque()
        self.rx_depth = config.rx_depth
        self.pin_mask, self.output_mask = config.pin_mask, config.output_mask
        self.tx_stalled = False  # sticky
        self.due = NEVER
        self._board, self._block, self._config = board, block, config
        self._running = False
        self._stalled_at: int | None = None
        self._flag_raised = False
        self._wave: tuple[int, int] | None = None  # the start and period of a clock that is running by itself
        self._side_bits = config.side_pins[1] + config.side_optional
        self._chip = _bare_chip()
        self._pio = RPPIO(cast("RP2040", self._chip), "PIO", 0, 0)
        self._sm = self._pio.machines[0]
        self._load()
        self.set_divider(divider)

    def set_divider(self, divider: int) -> None:
        """`divider` is in 1/256ths."""
        was_running = self._running
        if self._wave:
            self.stop()
        self._divider = divider
        self._costs = [(1 + op.delay(word, self._side_bits)) * divider for word in self._config.words]
        self._handlers = [self._handler(pc, word) for pc, word in enumerate(self._config.words)]
        if was_running and not self._running:
            self.start()

    def reset(self) -> None:
        self._sm.restart()
        self._sm.pc = 0
        self._flag_raised = False
        self._block.pin_values = self._block.pin_values & ~self.pin_mask | self._config.initial_levels & self.pin_mask
        self._board.drive(self._config.output_mask, self._config.initial_levels, self._board.now)

    def start(self) -> None:
        self._running = True
        self._stalled_at = None
        self.due = self._board.now + self._divider

    def stop(self) -> None:
        if self._wave:  # a chip model is told of whole periods only
            start, period = self._wave
            end = min(self.due, start + max(1, -((start - self._board.now) // period)) * period)
            self._board.run_until(max(end, self._board.now))
            self._end_wave(end)
        self._running = False
        self._stalled_at = None
        self.due = NEVER

    def execute(self, word: int) -> None:
        """Run an instruction from outside the program."""
        if op.kind(word) == op.IRQ:
            self._set_flag(word & 7, not word & op.IRQ_CLEAR, self._board.now)
            word = op.as_nop(word)
        self._pio.pin_values = before = self._block.pin_values
        self._sm.execute_instruction(word)
        self._block.pin_values = after = self._pio.pin_values
        self._board.drive(self._config.output_mask & (before ^ after), after, self._board.now)

    def present_period(self) -> tuple[int, int, int, int] | None:
        """The latest rise, the pin, and the high and low times of a clock that is running by itself."""
        if not self._wave:
            return None
        start, period = self._wave
        now, high = self._board.now, self._costs[self._sm.pc]
        return now - 1 - (now - 1 - start) % period, self._config.side_pins[0], high, period - high

    def retry(self, time: int) -> None:
        """Something has changed: try a stalled instruction again on the first beat of the divider from `time`."""
        if self._stalled_at is not None:
            beats = max(1, -((self._stalled_at - time) // self._divider))
            self.due = min(self.due, self._stalled_at + beats * self._divider)

    def run(self, end: int) -> None:
        """Execute until `end`, a stall, or a change of an IRQ flag."""
        sm, pio, handlers, costs = self._sm, self._pio, self._handlers, self._costs
        drive, mask = self._board.drive, self._config.output_mask
        self._stalled_at = None
        self._end = end
        pio.pin_values = levels = self._block.pin_values
        while (time := self.due) < self._end:
            pc = sm.pc
            self.due = time + costs[pc]
            handler = handlers[pc]
            if handler is None or handler(pc, time):
                sm.step()
            if changed := pio.pin_values ^ levels:
                self._block.pin_values = levels = levels ^ changed
                drive(mask & changed, levels, time)

    # Each handler runs before its instruction, and returns whether rp2040py should now execute that.

    def _handler(self, pc: int, word: int) -> Callable[[int, int], bool] | None:
        kind = op.kind(word)
        if op.is_unsupported(word):
            return self._unsupported
        if self._is_clock(pc):
            return self._clock
        if kind == op.JMP and word & op.OPERAND == pc and op.condition(word) in (op.ALWAYS, op.X_DOWN, op.Y_DOWN):
            return self._count_down
        if kind == op.OUT:
            return self._out if self._config.auto_pull else None
        if kind == op.IN or op.reads_pins(word):
            return self._read
        return {op.WAIT: self._wait, op.IRQ: self._irq, op.PUSH: self._push, op.PULL: self._pull}.get(kind)

    def _out(self, pc: int, time: int) -> bool:
        return self._sm.output_shift_count < self._config.pull_bits or self._fill_osr(pc, time)

    def _pull(self, pc: int, time: int) -> bool:
        word, sm = self._config.words[pc], self._sm
        if word & op.IF_READY and sm.output_shift_count < self._config.pull_bits:
            return True
        self.feed.refill(time)
        if self.feed.fifo or word & op.BLOCK:
            return self._fill_osr(pc, time)
        sm.output_shift_reg, sm.output_shift_count = sm.x, 0
        return True

    def _fill_osr(self, pc: int, time: int) -> bool:
        feed = self.feed
        if not feed.fifo:
            feed.refill(time)
        if not feed.fifo:
            self.tx_stalled = True
            return self._stall(pc, time, feed.refill_at)
        self._sm.output_shift_reg = feed.fifo.popleft()
        self._sm.output_shift_count = 0
        feed.refill(time)
        return True

    def _read(self, pc: int, time: int) -> bool:
        word, sm = self._config.words[pc], self._sm
        if op.reads_pins(word):
            self._chip.gpio_values = levels = self._board.inputs(time)
            self._chip.gpio[self._config.jmp_pin].input_value = bool(levels >> self._config.jmp_pin & 1)
        fills = op.kind(word) == op.IN and sm.input_shift_count + (word & op.OPERAND or 32) >= self._config.push_bits
        if not (self._config.auto_push and fills):
            return True
        if len(self.received) >= self.rx_depth:
            return self._stall(pc, time)
        sm.step()
        self._empty_isr()
        return False

    def _push(self, pc: int, time: int) -> bool:
        word = self._config.words[pc]
        if word & op.IF_READY and self._sm.input_shift_count < self._config.push_bits:
            return True
        if word & op.BLOCK and len(self.received) >= self.rx_depth:
            return self._stall(pc, time)
        self._empty_isr()
        return True

    def _empty_isr(self) -> None:
        if len(self.received) < self.rx_depth:
            self.received.append(self._sm.input_shift_reg)
        self._sm.input_shift_reg = self._sm.input_shift_count = 0

    def _wait(self, pc: int, time: int) -> bool:
        word = self._config.words[pc]
        wanted, source, index = bool(word & 0x80), word >> 5 & 3, word & op.OPERAND
        if source != op.WAIT_IRQ:
            pin = (index + (self._config.in_base if source == op.WAIT_PIN else 0)) % 32
            return bool(self._board.inputs(time) >> pin & 1) == wanted or self._stall(pc, time, time)
        if not self._flag_is(index & 7, wanted, pc, time):
            return False
        if wanted:
            self._set_flag(index & 7, False, time)
        return True

    def _irq(self, pc: int, time: int) -> bool:
        word = self._config.words[pc]
        if not self._flag_raised:
            self._set_flag(word & 7, not word & op.IRQ_CLEAR, time)
            if word & op.IRQ_CLEAR or not word & op.IRQ_WAIT:
                return True
            self._flag_raised = True
        self._flag_raised = not self._flag_is(word & 7, False, pc, time)
        return not self._flag_raised

    def _flag_is(self, flag: int, wanted: bool, pc: int, time: int) -> bool:
        if self._block.flags[flag] != wanted:
            return self._stall(pc, time)
        return time >= self._block.flag_seen_at[flag] or self._stall(pc, time, self._block.flag_seen_at[flag])

    def _set_flag(self, flag: int, value: bool, time: int) -> None:
        self._block.flags[flag] = value
        self._block.flag_seen_at[flag] = time + _ONE_CYCLE
        for engine, _ in self._block.machines:
            engine.retry(time + _ONE_CYCLE)
        self._end = time  # another machine may now be due first

    def _stall(self, pc: int, time: int, retry_at: int = NEVER) -> bool:
        self._sm.execute_instruction(op.as_nop(self._config.words[pc]))  # side-set acts even so
        self._stalled_at = self._end = time
        self.due = NEVER
        if retry_at != NEVER:
            self.retry(retry_at)
        return False

    def _count_down(self, pc: int, time: int) -> bool:
        condition = op.condition(self._config.words[pc])
        if condition == op.ALWAYS:
            self.due = NEVER
        else:
            register = "x" if condition == op.X_DOWN else "y"
            self.due += getattr(self._sm, register) * self._costs[pc]
            setattr(self._sm, register, 0)
        return True

    def _is_clock(self, pc: int) -> bool:
        """`nop side 1`, then `side 0` on a wrap or a `jmp y--` back to it."""
        config = self._config
        if self._side_bits != 1 or config.side_optional or self._divider % _ONE_CYCLE or pc + 1 == len(config.words):
            return False
        first, second = (word & ~op.DELAY_BESIDE_ONE_SIDE_BIT for word in config.words[pc : pc + 2])
        wraps = (config.wrap_target, config.wrap) == (pc, pc + 1)
        return first == op.NOP | op.SIDE_BIT and (second == op.Y_DOWN << 5 | pc or (second == op.NOP and wraps))

    def _clock(self, pc: int, time: int) -> bool:
        sm, board = self._sm, self._board
        if self._wave:
            self._end_wave(time)
            sm.y, sm.pc = 0, pc + 1
            sm.step()
            self.due = time
            return False
        high, low = self._costs[pc : pc + 2]
        self._wave = (time, high + low)
        pin = self._config.side_pins[0]
        for device in board.devices:
            if device.input_mask >> pin & 1:
                device.clock_started(pin, board.picoseconds(time), board.picoseconds(high), board.picoseconds(low))
        counted = op.kind(self._config.words[pc + 1]) == op.JMP
        self.due = time + (sm.y + 1) * (high + low) if counted else NEVER
        return False

    def _end_wave(self, time: int) -> None:
        self._wave = None
        pin = self._config.side_pins[0]
        for device in self._board.devices:
            if device.input_mask >> pin & 1:
                device.clock_stopped(pin, self._board.picoseconds(time))

    def _unsupported(self, pc: int, time: int) -> bool:
        raise NotImplementedError(f"the simulator cannot time PIO instruction 0x{self._config.words[pc]:04X} exactly")

    def _load(self) -> None:
        """RP2040 datasheet, 3.7. Autopull and autopush stay off in rp2040py."""
        config, sm = self._config, self._sm
        for pc, word in enumerate(config.words):
            self._pio.instructions[pc] = (
                op.as_nop(word) if op.kind(word) in (op.WAIT, op.IRQ, op.PUSH, op.PULL) else word
            )
        sm.exec_ctrl = config.side_optional << 30 | config.jmp_pin << 24 | config.wrap << 12 | config.wrap_target << 7
        sm.shift_ctrl = config.out_shift_right << 19 | config.in_shift_right << 18
        counts = self._side_bits << 29 | config.set_pins[1] << 26 | config.out_pins[1] << 20
        sm.pin_ctrl = counts | config.in_base << 15 | config.side_pins[0] << 10 | config.set_pins[0] << 5
        sm.pin_ctrl |= config.out_pins[0]


def _bare_chip() -> SimpleNamespace:
    """As little of an RP2040 as its PIO block needs."""

    def ignore(*arguments: object) -> None:
        pass

    dma = SimpleNamespace(set_dreq=ignore, clear_dreq=ignore)
    gpio = [SimpleNamespace(input_value=False) for _ in range(32)]
    return SimpleNamespace(dma=dma, set_interrupt=ignore, gpio=gpio, gpio_values=0)
