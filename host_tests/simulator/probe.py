"""A logic analyser for the simulated board."""

from itertools import pairwise


class Probe:
    """A `Device` that records every edge of some pins, those of square waves included."""

    output_mask = pull_up_mask = 0

    def __init__(self, board, pins):
        self.input_mask = sum(1 << pin for pin in pins)
        self.edges = {pin: [] for pin in pins}  # (time in ps, new level)
        self._levels = board.levels
        self._waves = {}
        board.attach(self)

    def times(self, pin, level):
        return [time for time, new in self.edges[pin] if new == level]

    def pulses(self, pin, level):
        """The length of each finished stay at `level`."""
        return [end - start for (start, new), (end, _) in pairwise(self.edges[pin]) if new == level]

    def sampled(self, pin, times):
        """What `pin` held just before each of `times`, as a string of bits. It must have started low."""
        changes = self.edges[pin]
        passed, bits = 0, []
        for time in times:
            while passed < len(changes) and changes[passed][0] < time:
                passed += 1
            bits.append("01"[passed & 1])
        return "".join(bits)

    def pins_changed(self, time_ps, levels):
        for pin, edges in self.edges.items():
            if (levels ^ self._levels) >> pin & 1:
                edges.append((time_ps, levels >> pin & 1))
        self._levels = levels

    def clock_started(self, pin, time_ps, high_ps, low_ps):
        self._waves[pin] = time_ps, high_ps, low_ps

    def clock_stopped(self, pin, time_ps):
        start_ps, high_ps, low_ps = self._waves.pop(pin)
        for rise_ps in range(start_ps, time_ps, high_ps + low_ps):
            self.edges[pin] += [(rise_ps, 1), (rise_ps + high_ps, 0)]

    def outputs(self, time_ps):
        return 0
