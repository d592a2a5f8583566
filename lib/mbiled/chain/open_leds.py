"""The chips' own test for open LEDs. A board loads this only if it is used."""

from mbiled.chain import segments
from mbiled.chain.plan import Segment
from mbiled.chain.readback import Readback
from mbiled.chain.segments import READ, SHIFT, command, elements, header
from mbiled.ports import port

_TEST_US = 100  # for chips that scan by themselves: the application note's wait. The datasheet's is 0.7
_WORD_CYCLES = 32  # commands.pio takes this long to shift a word,
_TEST_CYCLES = 128  # and no longer than this for the test, with the last word of the wait before it
_LEAST_SCAN_DIVIDER = 8  # gives SDO 240 ns at 125 MHz


class OpenLedTest(Readback):
    """One command starts the test and another ends it. Each chip then holds a word with a 0 for each open LED."""

    def open_leds(self) -> list[int]:
        timing = self._plan.timing
        test = self._test_stopped_rows if timing.self_scans else self._test_rows if timing.loops else self._test_all
        return self._between_frames(test)

    def _test_all(self) -> list[int]:
        self._send_at_full_speed(segments.message(self._data_sm, self._timed_test()))
        return self._open_among(self._ask(()), 0)

    def _timed_test(self) -> list[Segment]:
        """The test lasts from one command's end to the next one's, and should take 425 to 575 ns (tEDD).

        So the second has only one clock before it. That makes 14.5 DCLK periods, the least that commands.pio can do.
        """
        packed = self._data_sm.packed
        start, end = self._plan.commands.open_led_test
        # On a packed wire, the rest of the element that holds these clocks serves as the trailer.
        return [command(packed, start), Segment(header(1, SHIFT + end), 1 if packed else 1 + end + 1, 0, ())]

    def _test_rows(self) -> list[int]:
        """A row has power only during its turn. So the scan runs once for each row, with every level at 0."""
        plan, frames, packed = self._plan, self._frames, self._data_sm.packed
        assert plan.scan and frames.scan_sm
        take, show = plan.commands.load
        dark = [segments.words_then(packed, plan.shape.chips, take)] + [command(packed, take)] * 15
        frames.send(segments.message(self._data_sm, dark + [command(packed, show)]))
        divider = max(self._data_sm.divider, _LEAST_SCAN_DIVIDER)
        frames.data_sm.set_divider(divider)
        stretch = _TEST_CYCLES * divider // plan.scan.lit_cycles + 1  # so that a turn outlasts the test
        waiting_words = stretch * plan.scan.dark_cycles // (_WORD_CYCLES * divider) + 1
        frames.scan_sm.set_divider(stretch * plan.scan.setup.divider)
        return [index for row in range(plan.shape.rows) for index in self._open_in_row(row, waiting_words)]

    def _open_in_row(self, row: int, waiting_words: int) -> list[int]:
        """One message holds the whole scan, so that Ctrl-C cannot leave the rows out of step with the frames."""
        packed, shape = self._data_sm.packed, self._plan.shape
        next_row = [command(packed, self._plan.commands.reset_counter[0], True)] * 2  # two handshakes, as in a frame
        wait = Segment(header(16 * waiting_words, SHIFT), elements(packed, waiting_words), 0, ())
        read = Segment(header(16 * shape.chips, READ), elements(packed, shape.chips), 0, ())
        scan = next_row * (row + 1) + [wait] + self._timed_test() + [read] + next_row * (shape.rows - 1 - row)
        lanes = self._exchange(segments.message(self._data_sm, scan), shape.chips)
        return self._open_among([word for lane in lanes for word in reversed(lane)], row)

    def _test_stopped_rows(self) -> list[int]:
        """Chips that scan by themselves are tested with GCLK stopped, as their application note advises."""
        self._frames.needs_reset = True  # the test's last command may count as a data latch
        return [index for row in range(self._plan.shape.rows) for index in self._open_in_stopped_row(row)]

    def _open_in_stopped_row(self, row: int) -> list[int]:
        scan, frames = self._plan.scan, self._frames
        assert scan and frames.scan_sm and frames.scan_words
        selection = frames.scan_words[row * scan.row_words : (row + 1) * scan.row_words - 1]
        selection[-1] &= (1 << scan.gclks_bit) - 1  # the row's turn, without its GCLKs
        frames.scan_sm.write(selection)
        frames.scan_sm.wait_idle()
        start, end = self._plan.commands.open_led_test
        segments.send_commands(frames, (start,))
        port.delay_us(_TEST_US)
        return self._open_among(self._ask((end,)), row)

    def _open_among(self, words: list[int], row: int) -> list[int]:
        """The index of each LED whose bit is 0. Lanes that have no SDO have no words, but still have indices."""
        first = row * self._plan.shape.channels // self._plan.shape.rows
        return [first + 16 * chip + bit for chip, word in enumerate(words) for bit in range(16) if not word >> bit & 1]

    def _resume(self) -> None:
        scan, scan_sm = self._plan.scan, self._frames.scan_sm
        if self._plan.timing.loops and scan and scan_sm:
            scan_sm.set_divider(scan.setup.divider)
        super()._resume()
