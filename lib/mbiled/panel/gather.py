"""Paints straight from a Panel's pixels to the wire: for each place on the wire, a table names a byte."""

from mbiled import kernels, memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from mbiled.chain.frames import Frames
    from mbiled.kernels.portable import Buffer, Step, Strip


class GatherPainter:
    """`pixels` ends with a black one, which is the source of every output that has no pixel.

    If each lane has one colour, a pixel's lanes share a row of `sources`, which makes that a third of the size.
    """

    note_change = None  # painting everything is as quick

    def __init__(
        self,
        frames: "Frames",
        pixels: bytearray,
        colours: int,
        sources: "array[int]",
        strips: "list[Strip]",
        factors: "array[int] | None",
    ) -> None:
        self.pixels = pixels
        self.sources = sources
        self.strips = strips
        self._frames = frames
        self._colours = colours
        self._factors = factors
        self._values = bytearray(len(pixels) // 3) if colours == 1 else pixels
        self._brightest = kernels.brightest if colours == 1 else None
        self._curve: tuple[float | str, array[int]] | None = None
        self._tables: Buffer = pixels[:0]
        self._merging: Step | None = None

    def note_all(self) -> None:
        pass

    def show(self) -> None:
        if self._brightest:
            self._brightest(self._values, self.pixels)
        frames = self._frames
        frames.show(self._step if frames.levels is None else self._merging or self._merge_step(), self._values)

    def recolour(self, brightness: float, gamma: "float | str", balance: tuple[float, ...]) -> None:
        top_level = self._frames.plan.steps * brightness
        if min(balance) == max(balance):
            balance = balance[:1]
        if not kernels.NATIVE:
            from mbiled.panel import colour

            self._use(colour.tables(top_level, gamma, balance, bool(self._factors)))
            return
        if not self._curve or self._curve[0] != gamma:
            from mbiled.panel import colour

            self._curve = (gamma, colour.curve(gamma))
        tables, wide = self._tables, bool(self._factors)
        if len(tables) != 256 * len(balance):
            tables = memory.zeros("I" if wide else "H", 256 * len(balance))
        for index, factor in enumerate(balance):
            top = top_level * factor * (16384 * 65536 / 65535 if wide else 16384)  # a full factor is 65535 / 65536
            kernels.scale_curve(memoryview(tables)[256 * index :], self._curve[1], min(int(top), 0x3FFFFFFF), wide)
        if tables is not self._tables:
            self._use(tables)

    def slots(self) -> "array[int]":
        """For each colour of each pixel, its slot; or the one after the last."""
        plan = self._frames.plan
        size, rows = plan.tracks * plan.positions, self.strips[-1][1] + 1
        slots = memory.zeros("I", len(self._values))
        slots[0] = plan.chunks * size
        memory.repeat(memoryview(slots), 1)
        for chunk in range(plan.chunks):
            for track, row, offset, _ in self.strips:
                for at in range(plan.positions):
                    source = self.sources[(chunk * rows + row) * plan.positions + at]
                    slots[source + offset] = chunk * size + track * plan.positions + at
        return slots[: -self._colours]

    def _use(self, tables: "Buffer") -> None:
        balanced = len(tables) > 256
        strips = [strip if balanced else strip[:3] + (0,) for strip in self.strips]
        mixed = self._colours if balanced and self.strips[-1][1] + 1 == len(strips) else 0
        positions = self._frames.plan.positions
        self._step, self._tables = (
            kernels.gatherer(self.sources, strips, positions, tables, mixed, self._factors),
            tables,
        )

    def _merge_step(self) -> "Step":
        """Once the chain's own levels are in use, they keep the outputs that have no pixel, and learn the rest."""
        no_source = len(self._values) - self._colours
        self._merge = kernels.merger(self.sources, self.strips, self._frames.plan.positions, no_source)
        self._merging = (self._gather_and_merge, None)
        return self._merging

    def _gather_and_merge(self, job: object, chunk: int, words: "Buffer", values: "Buffer") -> None:
        levels = self._frames.levels
        assert levels
        self._step[0](self._step[1], chunk, words, values)
        self._merge[0](self._merge[1], chunk, words, levels)
