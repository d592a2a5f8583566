"""Records pins as a Value Change Dump, for PulseView, sigrok-cli or GTKWave."""

from collections.abc import Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import TextIO

from vcd import VCDWriter

_TICK_PS = 1000  # sigrok makes a sample of every tick, so no finer than a pulse needs
_NEXT_EDGE = attrgetter("next_edge_ps")


@dataclass
class _Wave:
    pin: int
    next_edge_ps: int
    high_ps: int
    low_ps: int
    level: int = 0


class VcdRecorder:
    """A `Device` that only listens. `names` maps GPIO numbers to signal names."""

    output_mask = pull_up_mask = 0

    def __init__(self, file: TextIO, names: Mapping[int, str]) -> None:
        self.input_mask = sum(1 << pin for pin in names)
        self._writer = VCDWriter(file, timescale="1 ns", date="")
        self._signals = {
            pin: self._writer.register_var("mbiled", name, "wire", 1, init=0) for pin, name in names.items()
        }
        self._levels = 0
        self._waves: dict[int, _Wave] = {}

    def pins_changed(self, time_ps: int, levels: int) -> None:
        self._write_waves_until(time_ps)
        for pin, signal in self._signals.items():
            if (levels ^ self._levels) >> pin & 1:
                self._writer.change(signal, time_ps // _TICK_PS, levels >> pin & 1)
        self._levels = levels

    def clock_started(self, pin: int, time_ps: int, high_ps: int, low_ps: int) -> None:
        self._waves[pin] = _Wave(pin, time_ps, high_ps, low_ps)

    def clock_stopped(self, pin: int, time_ps: int) -> None:
        self._write_waves_until(time_ps)
        del self._waves[pin]

    def outputs(self, time_ps: int) -> int:
        return 0

    def close(self, time_ps: int) -> None:
        self._write_waves_until(time_ps)
        self._writer.close(time_ps // _TICK_PS)

    def _write_waves_until(self, time_ps: int) -> None:
        while self._waves and (wave := min(self._waves.values(), key=_NEXT_EDGE)).next_edge_ps < time_ps:
            wave.level ^= 1
            self._writer.change(self._signals[wave.pin], wave.next_edge_ps // _TICK_PS, wave.level)
            wave.next_edge_ps += wave.high_ps if wave.level else wave.low_ps
