"""Paints a Panel's pixels onto the wire. For each place on the wire, a table names the byte of the picture to show."""

from mbiled import kernels, memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Sequence

    from mbiled.chain.frames import Frames
    from mbiled.kernels.portable import Job


def light_curve(gamma: "float | str") -> "array[int]":
    """The light of each 8-bit value with 30 fraction bits, from which `kernels.scale_curve` makes the tables."""
    curve, is_cie = memory.zeros("I", 256), isinstance(gamma, str)
    for value in range(256):
        if not is_cie:
            light = (value / 255) ** gamma  # type: ignore[operator]
        elif value > 20:  # CIE 1931, with its lightness from 0 to 100. Up to 8 it is a straight line
            light = ((value * 100 / 255 + 16) / 116) ** 3
        else:
            light = value * 100 / 255 * 27 / 24389
        curve[value] = int(light * 1073741824.0 + 0.5)
    return curve


class Painter:
    """`pixels` ends with an extra black one, which is the source of every output that has no pixel.

    `sources` and `strips` are as `kernels.gather` takes them. If each lane has one colour, a pixel's lanes share a row
    of `sources`, which makes that table a third of the size. If it has only the first two of many chunks, the others
    go on in the same steps.
    """

    def __init__(
        self,
        frames: "Frames",
        pixels: bytearray,
        colours: int,
        sources: "array[int]",
        strips: "Sequence[tuple[int, int, int, int]]",
        factors: "array[int] | None",
    ) -> None:
        self.pixels = pixels
        self.view = memoryview(pixels)[: -max(3, colours)]  # for other code: nothing can resize a view
        self.sources = sources
        self.strips = strips
        self._frames = frames
        order = frames.plan.order
        size = (strips[-1][1] + 1) * order.positions
        self.chunk_step = sources[size] - sources[0] if len(sources) < order.chunks * size else 0
        self._colours = colours
        self._factors = factors
        self._values = pixels  # a byte for each LED colour
        self._brightest: Job | None = None
        if colours == 1:
            self._values = bytearray(len(pixels) // 3)
            self._brightest = kernels.brightest(values=self._values, rgb=pixels, count=len(self._values))
        self._gamma: float | str | None = None
        self._curve: array[int]
        self._table_count = 0
        self._are_tables_stale = True

    def show(self) -> None:
        if self._brightest:
            self._brightest()
        frames = self._frames
        if self._are_tables_stale:
            self._fill_tables()
        if frames.levels is None:
            frames.show(self._gather, self._brightness)
        else:
            frames.show(self._gather_and_merge or self._start_merging(frames.levels))

    def recolour(self, brightness: float, gamma: "float | str", balance: tuple[float, ...]) -> None:
        self._are_tables_stale = True  # in case of Ctrl-C
        if min(balance) == max(balance):
            balance = balance[:1]
        if gamma != self._gamma or len(balance) != self._table_count:
            self._make_jobs(gamma, len(balance))
        self._brightness, self._balance = brightness, balance
        self._fill_tables()

    def _fill_tables(self) -> None:
        """The chain's own levels know no dimming. So once they are in use, a Panel's levels carry all of it."""
        frames, brightness = self._frames, self._brightness
        top = frames.plan.grey.steps * (frames.level_share(brightness) if frames.levels is None else brightness) * 16384
        if self._factors:
            top *= 65536 / 65535  # a full factor is 65535 / 65536
        for number in range(self._table_count):
            factor = self._balance[number % len(self._balance)]
            self._scale_curve(number, min(int(top * factor), 0x3FFFFFFF))
        self._are_tables_stale = False

    def _make_jobs(self, gamma: "float | str", table_count: int) -> None:
        """There is one table for all colours, unless a white balance needs one for each."""
        curve = self._curve if gamma == self._gamma else light_curve(gamma)
        wide, shared = bool(self._factors), self._shared_arguments(table_count)
        tables = memory.zeros("I" if wide else "H", 256 * table_count)
        mixed = self._colours if table_count > 1 and self.strips[-1][1] + 1 == len(self.strips) else 0
        scale_curve = kernels.scale_curve(tables=tables, curve=curve, wide=wide)
        gather = kernels.gather(
            picture=self._values,
            tables=tables,
            mixed=mixed,
            factors=self._factors,
            chunk_step=self.chunk_step,
            **shared,
        )
        self._gamma = None  # until all is in place, in case of Ctrl-C
        self._curve, self._scale_curve, self._gather = curve, scale_curve, gather
        self._gather_and_merge: Job | None = None
        self._table_count, self._gamma = table_count, gamma

    def _start_merging(self, levels: "array[int]") -> "Job":
        """Once the chain's own levels are in use, they keep the outputs that have no pixel, and learn the rest."""
        frames, no_source = self._frames, len(self._values) - self._colours
        self._fill_tables()
        merge = kernels.merge(
            levels=levels, tracks=frames.plan.order.tracks, no_source=no_source, **self._shared_arguments(1)
        )
        self._gather_and_merge = kernels.sequence(first=self._gather, second=merge)
        return self._gather_and_merge

    def _shared_arguments(self, table_count: int) -> dict:
        """What `kernels.gather` and `kernels.merge` both take."""
        strips = bytearray()
        for track, row, offset, table in self.strips:
            strips.extend(bytes((track, row, offset, table % table_count)))
        return {
            "words": self._frames.scratch,
            "sources": self.sources,
            "source_bytes": len(bytes(self.sources[:1])),
            "strips": strips,
            "lanes": len(self.strips),
            "rows": 0 if self.chunk_step else self.strips[-1][1] + 1,
            "positions": self._frames.plan.order.positions,
        }
