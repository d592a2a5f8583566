"""A state machine's TX FIFO, and the DMA channel that fills it as CircuitPython's background writes do."""

from collections import deque

from mbiled_host.simulator.board import Board
from mbiled_host.simulator.timebase import NEVER

_REPEAT = {1: 0x01010101, 2: 0x00010001, 4: 1}  # the bus repeats a narrow write across the word


class Feed:
    """Buffers are read as the FIFO takes them, not copied, so changing one that is in use tears it as on a board."""

    def __init__(self, board: Board, depth: int) -> None:
        self.fifo: deque[int] = deque()
        self.swap = False
        self.pending = 0  # queued buffers that have yet to start
        self.completed = False
        self._board = board
        self._depth = depth
        self._buffer: memoryview | None = None
        self._index = 0
        self._once: memoryview | None = None
        self._loops: deque[memoryview] = deque()
        self._interrupt_at = NEVER

    @property
    def refill_at(self) -> int:
        """When an empty FIFO will next get data."""
        return NEVER if self._board.interrupts_masked else self._interrupt_at

    def queue(self, once: memoryview | None, loops: list[memoryview], first: bool) -> None:
        self._once, self._loops = once, deque(loops)
        self.pending = (once is not None) + len(loops)
        if first or self.completed:
            self._start_next()
            self.pending += first  # rp2pio counts the very first buffer as pending until it ends
        self.refill(self._board.now)

    def abort(self) -> None:
        self._buffer = self._once = None
        self._loops.clear()
        self._interrupt_at = NEVER
        self.pending = 0

    def refill(self, time: int) -> None:
        if time >= self.refill_at:
            self._start_next()
        buffer = self._buffer
        while buffer is not None and len(self.fifo) < self._depth:
            element = buffer[self._index]
            if self.swap:
                element = int.from_bytes(element.to_bytes(buffer.itemsize, "little"), "big")
            self.fifo.append(element * _REPEAT[buffer.itemsize])
            self._index += 1
            if self._index == len(buffer):
                buffer = self._buffer = None
                self._interrupt_at = time + self._board.duration(self._board.interrupt_latency_s)

    def _start_next(self) -> None:
        self._buffer, self._once = self._once, None
        if self._buffer is None and self._loops:
            self._buffer = self._loops[0]
            self._loops.rotate(-1)
        self._index = 0
        self._interrupt_at = NEVER
        self.completed = self._buffer is None
        self.pending = 0 if self.completed else max(0, self.pending - 1)
