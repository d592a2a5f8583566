"""A bit-banging controller for the models, written from the datasheets' timing diagrams."""

from mbiled_host.models import CHIPS, Display

CLOCK, LE, GCLK, OE, SDO = 0, 1, 2, 3, 4
SDI = 8  # lanes follow
ROW = 16  # row pins follow
NS = 1000  # in picoseconds
GCLK_PS = 100 * NS


class Bench:
    """Owns the time and the pins of one display. Where a method takes `words`, they are nearest chip first."""

    def __init__(self, chip, chips=1, *, lanes=1, half_ns=50, **options):
        model = CHIPS[chip]
        pins = {name: {"le": LE, "gclk": GCLK, "oe": OE}[name] for name in model.CONTROL_PINS}
        if model.HAS_SDO:
            pins["sdo"] = SDO
        pins["sdi"] = tuple(range(SDI, SDI + lanes))
        self.display = Display(chip, chips, clock=CLOCK, **pins | options)
        self.lane = self.display.lanes[0]
        self.chip = chip
        self.chips = chips
        self.half_ns = half_ns
        self.now = 0
        self.pins = self.display.pull_up_mask

    @property
    def broken(self):
        return {violation.parameter for violation in self.display.violations}

    def wait(self, ns):
        self.now += round(ns * NS)

    def set(self, levels, then_ns=0):
        for pin, level in levels.items():
            self.pins = self.pins & ~(1 << pin) | level << pin
        self.display.pins_changed(self.now, self.pins)
        self.wait(then_ns)

    def sdo(self):
        return self.display.outputs(self.now) >> SDO & 1

    def shift(self, bits, le_clocks=0):
        """Clock in bits, with LE high over the last few. Bit n of each goes to lane n."""
        for index, bit in enumerate(bits):
            data = {SDI + lane: bit >> lane & 1 for lane in range(len(self.display.lanes))}
            self.set({CLOCK: 0, LE: int(index >= len(bits) - le_clocks), **data}, self.half_ns)
            self.set({CLOCK: 1}, self.half_ns)
        self.set({CLOCK: 0, LE: 0})

    def pulse_le(self):
        self.set({LE: 1}, self.half_ns)
        self.set({LE: 0})

    def command(self, le_clocks):
        self.shift([0] * le_clocks, le_clocks)

    def send(self, words, le_clocks=0):
        self.shift([bit for word in reversed(words) for bit in bits_of(word, 16)], le_clocks)

    def load(self, levels):
        """Fill the buffers with 16 data latches."""
        for output in reversed(range(16)):
            self.send(levels[output::16], 1)

    def frame(self, levels):
        self.load(levels)
        self.shift([0] * 7, 3)

    def configure(self, *words):
        if self.chip not in ("MBI5031", "MBI5030"):
            self.command(15)
        self.send(words, 11)

    def read(self, le_clocks):
        self.command(le_clocks)
        return self.shift_out()

    def shift_out(self):
        value = 0
        for _ in range(16 * self.chips):
            self.wait(60)  # the longest tPD0 or tPD2
            value = value << 1 | self.sdo()
            self.shift([0])
        return [value >> 16 * chip & 0xFFFF for chip in range(self.chips)]

    def start_gclk(self, high_ps=GCLK_PS // 2, low_ps=GCLK_PS // 2):
        self.display.clock_started(GCLK, self.now, high_ps, low_ps)

    def run_gclk(self, periods):
        """Run GCLK for a while, stop it, and return each LED's on-time in that while, in periods."""
        before = self.display.on_time_ps(self.now)
        self.start_gclk()
        self.now += periods * GCLK_PS
        self.display.clock_stopped(GCLK, self.now)
        return ((self.display.on_time_ps(self.now) - before) / GCLK_PS).tolist()

    def light_ps(self, window_ps):
        """Return each LED's on-time over the coming window, without moving on."""
        return (self.display.on_time_ps(self.now + window_ps) - self.display.on_time_ps(self.now)).tolist()

    def lit(self):
        return self.display.lit(self.now).nonzero()[0].tolist()


def bits_of(value, width):
    return [value >> bit & 1 for bit in reversed(range(width))]


def padded(*levels):
    return [*levels] + [0] * (16 - len(levels))
