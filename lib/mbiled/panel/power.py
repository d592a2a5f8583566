"""The LEDs' mean current, and the scale that keeps it in a budget."""

from array import array

from mbiled import checks, kernels
from mbiled.kernels import FULL_SCALE, SCALE_BITS
from mbiled.memory import zeros

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from mbiled.chain.frames import Frames
    from mbiled.chain.plan import Config, Plan
    from mbiled.kernels.portable import Job

_FULL_WEIGHT = 512


def check_limit(plan: "Plan", max_ma: object) -> float:
    budget_ma = checks.number("max_ma", max_ma, 0, 1_000_000)
    if not plan.config.currents_ma:
        ways = ("rext_ohms",) * plan.chip.has_datasheet + ("measured_ma",) * bool(plan.pulses)
        message = f"max_ma needs the chain's {' or '.join(ways)}, to know the current of an output"
        if not ways:
            message = f"max_ma needs the current of an output, and no datasheet gives the {plan.chip.name}'s"
        raise checks.blame("max_ma", message + ("" if ways else "; lower brightness instead"), ways)
    return budget_ma


def set_limit(frames: "Frames", max_ma: object) -> None:
    """It holds from now on, for the frame on show too."""
    frames.limit = Meter(frames, max_ma)
    if frames.pending_config:
        frames.resume()
    frames.dim_to_limit(frames.config)


def current_ma(frames: "Frames") -> float | None:
    """Of the frame on show."""
    if not frames.config.currents_ma:
        return None
    meter = frames.limit if isinstance(frames.limit, Meter) else Meter(frames, 0)
    return meter.shown_ma()


class Meter:
    """Adds a frame up, a chunk at a time, in steps of the output with the most current, and dims one that is too much.

    Its jobs are all made at once, so that a frame allocates nothing.
    """

    def __init__(self, frames: "Frames", max_ma: object) -> None:
        self._frames = frames
        self._plan = plan = frames.plan
        self.max_ma = check_limit(plan, max_ma)
        self._sums = array("I", (0, 0, 0))  # as `kernels.add_up` keeps them
        self._config: Config | None = None
        self._begin(frames.config, frames.shown_step_duty())
        self._readers: Sequence[Job] = frames.reader(0), frames.reader(1)
        self._dimmers: Sequence[Job] = ()
        if plan.data_sm.packed and not plan.grey.wire_shift and plan.grey.subframes == 1:
            # The buffers hold plain levels, so a frame can be dimmed where it lies.
            self._dimmers = [
                kernels.dim(buffer=each, offsets=frames.offsets, runs=len(frames.offsets), run=plan.order.run)
                for each in frames.storage
            ]

    def make_frame(self, fill: "Job") -> bool:
        frames = self._frames
        back = frames.front ^ 1
        self._begin(frames.config, frames.step_duties[back])
        frames.pumps[back](fill, self._add)
        scale = self._scale()
        if scale == FULL_SCALE:
            return False
        if self._dimmers:
            self._dimmers[back](scale)
        else:
            frames.scale[0] = scale
            frames.pumps[back](fill, None)
        return True

    def dim_shown(self, config: "Config") -> bool:
        self._add_up_shown(config)
        frames, scale = self._frames, self._scale()
        if scale == FULL_SCALE:
            return False
        frames.resume()
        frames.data_sm.wait_started()
        frames.scale[0] = scale
        frames.repaint(self._readers[frames.front])
        return True

    def shown_ma(self) -> float:
        self._add_up_shown(self._frames.config)
        return self._load_steps() * self._ma_per_step

    def free(self) -> None:
        """Let go of the chain's buffers."""
        self._readers = self._dimmers = ()

    def _add_up_shown(self, config: "Config") -> None:
        read = self._readers[self._frames.front]
        self._begin(config, self._frames.shown_step_duty())
        for chunk in range(self._plan.order.chunks):
            read(chunk)
            self._add(chunk)

    def _begin(self, config: "Config", step_duty: float) -> None:
        if config is not self._config:
            self._weigh(config)
        if step_duty != self._step_duty:
            self._budget(config, step_duty)
        sums = self._sums
        sums[0] = sums[1] = sums[2] = 0

    def _scale(self) -> int:
        """What the frame must be dimmed to, of FULL_SCALE."""
        load_steps = self._load_steps()
        if load_steps <= self._budget_steps:
            return FULL_SCALE
        load = -(-load_steps >> self._dropped_bits)  # rounded up
        return min((self._budget_steps >> self._dropped_bits << SCALE_BITS) // load, FULL_SCALE - 1)

    def _load_steps(self) -> int:
        return (self._sums[0] << 16) + self._sums[1]

    def _weigh(self, config: "Config") -> None:
        top_ma = max(config.currents_ma)
        self._config = None  # until all that follows from it is in place
        weights = None if min(config.currents_ma) == top_ma else self._chunk_weights(config)
        count = self._plan.order.tracks * self._plan.order.positions
        self._add = kernels.add_up(
            words=self._frames.scratch, count=count, sums=self._sums, weights=weights, weight_count=len(weights or ())
        )
        self._step_duty = 0.0
        self._config = config

    def _budget(self, config: "Config", step_duty: float) -> None:
        self._step_duty = 0.0  # until all that follows from it is in place
        self._ma_per_step = max(config.currents_ma) * step_duty
        self._budget_steps = int(self.max_ma / (config.worst_ma * step_duty))
        self._dropped_bits = 0  # so that the budget times FULL_SCALE is still a small integer
        while self._budget_steps >> self._dropped_bits + 30 - SCALE_BITS:
            self._dropped_bits += 1
        self._step_duty = step_duty

    def _chunk_weights(self, config: "Config") -> "array[int]":
        """One for each slot of as many chunks as it takes for them to repeat. Rounded up, so the sum is never low."""
        shape, order, currents_ma = self._plan.shape, self._plan.order, config.currents_ma
        top_ma = max(currents_ma)
        by_current = [-int(-_FULL_WEIGHT * (each_ma / top_ma) // 1) for each_ma in currents_ma]
        channels = shape.chips * shape.outputs
        period = shape.chips if order.by_output else min(channels, config.current_span * len(currents_ma))
        chunks = 1
        while chunks * order.positions % period:
            chunks += 1
        weights = zeros("H", chunks * order.tracks * order.positions)
        for lane, track in enumerate(order.lane_tracks):
            for position in range(chunks * order.positions):
                channel = channels - 1 - position % channels  # the farthest goes first
                if order.by_output:
                    channel = channel % shape.chips * shape.outputs
                slot = (
                    position // order.positions * order.tracks + track
                ) * order.positions + position % order.positions
                weights[slot] = by_current[(lane * channels + channel) // config.current_span % len(currents_ma)]
        return weights
