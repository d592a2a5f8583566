"""Reads from the chips through SDO. This uses only their shift registers, so the picture stays as it is."""

from mbiled.chain import segments
from mbiled.chain.plan import MAX_CHIPS, Segment
from mbiled.memory import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import TypeVar

    from mbiled.chain.frames import Frames

    Result = TypeVar("Result")

_MARKER = [0xB5E8, 0x19C3, 0x6A4F]  # no picture is likely to have left these in the registers
_PATTERNS = (0xAAAA, 0x5555, 0x33CC, 0x0FF0, 0x8001, 0x7FFE)
_WORDS_PER_READ = 32
_SLOWER = 16  # reading is this much slower than a frame, because SDO comes late through a resistor divider,
_SLOW_DIVIDER = 625  # but not below about 100 kHz

_WIRES = "check the wire from the last chip's SDO, the chips' power, and the SDI and clock wires"


class SelfTest:
    """`fault` is None, "sdo_high", "sdo_low", "chip_count", "config" or "corrupt". True if there is none."""

    def __init__(self, fault: str | None, message: str, chips: int | None = None) -> None:
        self.fault = fault
        self.message = message
        self.chips = chips
        self.ok = fault is None

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return ("OK: " if self.ok else "FAULT: ") + self.message


class Readback:
    """A board loads this only if it is used. `call` is the method that the user called, for error messages."""

    def __init__(self, frames: "Frames", call: str) -> None:
        self._frames = frames
        self._plan = frames.plan
        self._data_sm = frames.plan.data_sm
        self._slow_divider = max(self._data_sm.divider, min(self._data_sm.divider * _SLOWER, _SLOW_DIVIDER))
        if self._data_sm.set_pin is None:
            raise TypeError(f"{call}() needs sdo, which this driver does not have: the chip only passes packets on")
        if not self._data_sm.in_pins:
            raise ValueError(f"{call}() needs sdo: wire the last chip's SDO to a GPIO, and give it as sdo=")

    def config(self) -> list[int]:
        """Each chip's config word: nearest first, lane after lane. A second register is its high half."""
        registers = self._between_frames(lambda: [self._ask((read,)) for read in self._plan.commands.reads])
        return [sum(half << 16 * index for index, half in enumerate(halves)) for halves in zip(*registers)]

    def count_chips(self) -> int:
        found = self._between_frames(self._measure_lanes)[0]
        if found.chips is None:
            raise RuntimeError(found.message)
        return found.chips

    def self_test(self) -> SelfTest:
        return self._between_frames(self._test)

    def _between_frames(self, work: "Callable[[], Result]") -> "Result":
        frames = self._frames
        try:
            if frames.pending_config:
                segments.write_config(frames)
            frames.pause().set_divider(self._slow_divider)
            result = work()
            self._resume()  # not in a `finally`, where Ctrl-C would leave the clock slow for good
        except BaseException:
            self._resume()
            raise
        return result

    def _resume(self) -> None:
        self._frames.data_sm.set_divider(self._data_sm.divider)
        self._frames.resume()

    def _test(self) -> SelfTest:
        shape = self._plan.shape
        for lane, found in enumerate(self._measure_lanes()):
            if found.ok and found.chips != shape.chips:
                message = f"{found.chips} chips answer, not the {shape.chips} that were declared"
                found = SelfTest("chip_count", message, found.chips)
            if not found.ok:
                found.message += f" (lane {lane})" if shape.lanes > 1 else ""
                return found
        if self._frames.config.words and self._plan.commands.reads:
            segments.write_config(self._frames)
            if not self._config_is_taken():
                return SelfTest("config", "data passes, but the config is not taken: check the LE wire", shape.chips)
        _, clock_hz = self._plan.timing.clocks_hz[0]
        if not all(self._survives(pattern) for pattern in _PATTERNS):
            message = f"data is corrupted at {clock_hz} Hz but not at a slower clock: lower it, or shorten the wires"
            return SelfTest("corrupt", message, shape.chips)
        return SelfTest(None, f"{shape.chips} chips answer, and data is clean at {clock_hz} Hz", shape.chips)

    def _measure_lanes(self) -> list[SelfTest]:
        """A marker comes out of SDO one word later for each chip."""
        seen = self._read(_MARKER)
        while len(seen[0]) < MAX_CHIPS + len(_MARKER) and not all(_delay_of_marker(words) for words in seen):
            for words, more in zip(seen, self._read([0] * _WORDS_PER_READ)):
                words += more
        return [_verdict(words) for words in seen]

    def _config_is_taken(self) -> bool:
        config, known = self._frames.config.words, self._plan.commands
        for filling in (0, 0xFFFF):  # if LE is not wired, the filling comes back. No config looks like both
            segments.send_commands(self._frames, known.reads[:1], [filling] * len(config))
            if any((word ^ sent) & 0xFFFF & ~known.read_only_bits for word, sent in zip(self._ask(()), config)):
                return False
        return True

    def _survives(self, pattern: int) -> bool:
        words = [pattern] * self._plan.shape.chips
        self._send_at_full_speed(self._message(segments.SHIFT, words))
        return all(lane == words for lane in self._read([0] * len(words)))

    def _send_at_full_speed(self, message: "array[int]") -> None:
        self._frames.data_sm.set_divider(self._data_sm.divider)
        self._frames.send(message)
        self._frames.data_sm.set_divider(self._slow_divider)

    def _ask(self, le_clocks: tuple[int, ...]) -> list[int]:
        if le_clocks:
            segments.send_commands(self._frames, le_clocks)
        return [word for lane in self._read([0] * self._plan.shape.chips) for word in reversed(lane)]

    def _read(self, words: list[int]) -> list[list[int]]:
        """Clock `words` into every lane, and return those that each SDO gave meanwhile."""
        return self._exchange(self._message(segments.READ, words), len(words))

    def _exchange(self, message: "array[int]", words: int) -> list[list[int]]:
        samples = zeros("H", 16 * words)
        self._frames.data_sm.exchange(message, samples)
        lanes = []
        for lane in range(len(self._data_sm.in_pins)):
            lanes.append([0] * words)
            for index, sample in enumerate(samples):
                if sample >> lane & 1:
                    lanes[lane][index >> 4] |= 0x8000 >> (index & 15)
        return lanes

    def _message(self, kind: int, words: list[int]) -> "array[int]":
        size = segments.elements(self._data_sm.packed, len(words))
        trailer = (0,) if kind == segments.SHIFT and self._plan.timing.self_scans else ()  # see start/self_scan.py
        segment = Segment(segments.header(16 * len(words), kind), 0, size, trailer)
        return segments.message(self._data_sm, [segment], [words] * self._plan.shape.lanes)


def _delay_of_marker(words: list[int]) -> int:
    for index in range(1, len(words)):
        if words[index] == _MARKER[0] and words[index : index + len(_MARKER)] == _MARKER:
            return index
    return 0


def _verdict(words: list[int]) -> SelfTest:
    chips = _delay_of_marker(words)
    if chips:
        return SelfTest(None, "", chips)
    if min(words) == 0xFFFF:
        return SelfTest("sdo_high", "SDO is stuck high: " + _WIRES)
    if max(words) == 0:
        return SelfTest("sdo_low", "SDO is stuck low: " + _WIRES)
    return SelfTest("corrupt", "SDO moves, but does not give back what was sent: " + _WIRES)
