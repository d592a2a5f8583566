"""Frames for scanned PWM chips with `subframes`: a loop of several scans, which round each level differently.

A row is lit too briefly to show a level's low bits. Each scan shows only the high ones, but their sum has them all.
"""

from array import array

from mbiled import kernels, memory
from mbiled.chain.frames import Frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from mbiled.kernels.portable import Job

# The sixteenths of a count that each scan adds before it rounds down. This order spreads the extra counts evenly.
_SIXTEENTHS = b"\x00\x08\x04\x0c\x02\x0a\x06\x0e\x01\x09\x05\x0d\x03\x0b\x07\x0f"


class DitheredFrames(Frames):
    """Beside each buffer it keeps the frame's levels, from which the scans are made, and which `reader` reads."""

    _readers: "tuple[Job, ...]" = ()

    def reader(self, buffer: int) -> "Job":
        return self._readers[buffer]

    def free(self) -> None:
        Frames.free(self)
        self._readers = ()

    def _pump(self, buffer: int) -> "Job":
        order, subframes = self.plan.order, self.plan.grey.subframes
        size, scans = order.tracks * order.positions, range(subframes)
        place = {"words": self.scratch, "buffer": memory.zeros("H", order.chunks * size), "runs": 1, "run": size}
        place["offsets"] = array("I", [chunk * size for _ in scans for chunk in range(order.chunks)])
        take, keep = kernels.copy(reads=True, **place), kernels.copy(reads=False, **place)  # type: ignore[arg-type]
        self._readers += (take,)
        make_levels = kernels.pump(rescale=self._rescaler(self.scale, 0), store=keep, chunks=order.chunks)
        addends = [_SIXTEENTHS[scan] * kernels.FULL_SCALE // 16 for scan in scans for _ in range(order.chunks)]
        rounding = self._rescaler(
            array("H", [kernels.FULL_SCALE // subframes]), self.plan.grey.wire_shift, array("H", addends)
        )
        make_scans = kernels.pump(rescale=rounding, store=self._mover(buffer, False), chunks=len(addends))

        def make_both(fill: "Job", measure: "Job | None") -> None:
            make_levels(fill, measure)
            make_scans(take, None)

        return make_both
