"""Questions asked of a chain through SDO. They pass through the shift registers only, so the picture is safe."""

from mbiled.chips import stream
from mbiled.chips.chain import MAX_CHIPS
from mbiled.memory import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_MARKER = [0xB5E8, 0x19C3, 0x6A4F]  # no picture is likely to have left these in the registers
_PATTERNS = (0xAAAA, 0x5555, 0x33CC, 0x0FF0, 0x8001, 0x7FFE)
_WORDS_PER_READ = 32
_SLOWER = 16  # the self test's careful steps run this much slower,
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
    """A part of Chain that a board loads only if it is used."""

    def __init__(self, chain: "Any") -> None:
        self._chain = chain

    def after_commands(self, *commands: int) -> list[int]:
        """Send commands, and return the word that each chip then holds: nearest first, lane after lane."""
        return self._between_frames(lambda: self._ask(commands))

    def count_chips(self) -> int:
        found = self._between_frames(self._measure_lanes)[0]
        if not found.ok:
            raise RuntimeError(found.message)
        return found.chips

    def self_test(self) -> SelfTest:
        return self._between_frames(self._test)

    def _between_frames(self, work: "Callable[[], Any]") -> "Any":
        frames = self._chain.frames
        try:
            if frames.owed:
                frames.owed()
            self._data = frames.pause()
            return work()
        finally:
            frames.machine.set_divider(self._chain._divider)
            frames.resume()

    def _test(self) -> SelfTest:
        chain = self._chain
        self._data.set_divider(max(chain._divider, min(chain._divider * _SLOWER, _SLOW_DIVIDER)))
        for lane, found in enumerate(self._measure_lanes()):
            if found.ok and found.chips != chain.chips:
                message = f"{found.chips} chips answer, not the {chain.chips} that were declared"
                found = SelfTest("chip_count", message, found.chips)
            if not found.ok:
                found.message += f" (lane {lane})" if chain.lanes > 1 else ""
                return found
        if chain.FIELDS and not self._config_is_taken():
            return SelfTest("config", "data passes, but the config is not taken: check the LE wire", chain.chips)
        self._data.set_divider(chain._divider)
        clock_hz = chain.dclk_hz if chain.FIELDS else chain.clk_hz
        if not all(self._survives(pattern) for pattern in _PATTERNS):
            message = f"data is corrupted at {clock_hz} Hz but not at a slower clock: lower it, or shorten the wires"
            return SelfTest("corrupt", message, chain.chips)
        return SelfTest(None, f"{chain.chips} chips answer, and data is clean at {clock_hz} Hz", chain.chips)

    def _measure_lanes(self) -> list[SelfTest]:
        """A marker comes out of SDO one word later for each chip."""
        seen = self._read(_MARKER)
        while len(seen[0]) < MAX_CHIPS + len(_MARKER) and not all(_delay_of_marker(words) for words in seen):
            for words, more in zip(seen, self._read([0] * _WORDS_PER_READ)):
                words += more
        return [_verdict(words) for words in seen]

    def _config_is_taken(self) -> bool:
        from mbiled.chips.spwm import READ_CONFIG

        chain = self._chain
        chain._write_config()
        for filling in (0, 0xFFFF):  # a dead LE gives these back, and no config looks like both
            words = [filling] * len(chain._config)
            chain.frames.send(stream.message(chain._typecode, [chain.words_then(READ_CONFIG)], words, chain.lanes))
            if any((word ^ sent) & ~chain.READ_ONLY_BITS for word, sent in zip(self._ask(()), chain._config)):
                return False
        return True

    def _survives(self, pattern: int) -> bool:
        words = [pattern] * self._chain.chips
        self._chain.frames.send(self._message([], stream.SHIFT, words))  # at the pace of a frame; reading is slower
        return all(lane == words for lane in self._read([0] * len(words)))

    def _ask(self, commands: tuple) -> list[int]:
        chain = self._chain
        lanes = self._read([0] * chain.chips, [chain.command(le_clocks) for le_clocks in commands])
        return [word for lane in lanes for word in reversed(lane)]

    def _read(self, words: list[int], commands: list | None = None) -> list[list[int]]:
        """Clock `words` into every lane, and return those that each SDO gave meanwhile."""
        samples = zeros("B", 16 * len(words))
        self._data.exchange(self._message(commands or [], stream.READ, words), samples)
        lanes = []
        for lane in range(len(self._chain._sdo)):
            lanes.append([0] * len(words))
            for index, sample in enumerate(samples):
                if sample >> lane & 1:
                    lanes[lane][index >> 4] |= 0x8000 >> (index & 15)
        return lanes

    def _message(self, commands: list, kind: int, words: list[int]) -> "Any":
        typecode, lanes = self._chain._typecode, self._chain.lanes
        segment = (stream.header(16 * len(words), kind), stream.elements(typecode, len(words)), ())
        return stream.message(typecode, commands + [segment], words * lanes, lanes)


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
