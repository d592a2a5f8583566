"""A controller for the MBI5153, written from its application note."""

from models.bench import GCLK, GCLK_PS, ROW, Bench


class Tile(Bench):
    """Levels are flat, row by row. GCLK runs only where a method says so."""

    def __init__(self, chips=1, rows=2, *, config=0x2B, second_config=0x1010, **options):
        super().__init__("MBI5153", chips, rows=rows, row_pins=range(ROW, ROW + 5), half_ns=60, **options)
        self.rows = rows
        self.spare_bits = 3 if config and config & 0x80 else 2
        if config is not None:
            self.command(10)
            self.write(4, [rows - 1 << 8 | config] * chips)
            self.write(8, [second_config] * chips)

    def command(self, le_clocks):
        self.wait(60)  # tcc
        super().command(le_clocks)

    def write(self, le_clocks, words):
        self.command(14)
        self.send(words, le_clocks)

    def latch(self, levels):
        channels = 16 * self.chips
        for start in range(0, len(levels), channels):
            self.load([level << self.spare_bits for level in levels[start : start + channels]])

    def fill(self, levels, then_pulses=50):
        """Load a frame in the dark, after a reset."""
        self.command(10)
        self.with_gclk(lambda: self.latch(levels), then_pulses)

    def with_gclk(self, action, then_pulses=50):
        start_ps = self.now
        self.start_gclk()
        action()
        self.now += (start_ps - self.now) % GCLK_PS + then_pulses * GCLK_PS
        self.display.clock_stopped(GCLK, self.now)

    def vsync(self, le_clocks=2, before_ns=300, after_ns=1200):
        self.wait(before_ns)
        super().command(le_clocks)
        self.select(0)
        self.wait(after_ns)

    def show(self, levels):
        self.fill(levels)
        self.vsync()

    def select(self, row):
        self.set({ROW + bit: row >> bit & 1 for bit in range(5)})

    def scan(self, scans=1, pulses=513, high_ns=300, low_ns=1200):
        """Return each LED's on-time, in GCLK periods."""
        before = self.display.on_time_ps(self.now)
        for turn in range(scans * self.rows):
            self.start_gclk()
            self.now += (pulses - 1) * GCLK_PS
            self.display.clock_stopped(GCLK, self.now)
            self.set({GCLK: 1}, high_ns)
            self.set({GCLK: 0})
            self.select((turn + 1) % self.rows)
            self.wait(low_ns)
        return ((self.display.on_time_ps(self.now) - before) / GCLK_PS).tolist()
