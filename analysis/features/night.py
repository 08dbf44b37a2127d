"""The input of every feature set and classifier."""

from collections.abc import Callable
from dataclasses import dataclass

from analysis.arrays import BoolArray, FloatArray
from analysis.recording import Signal


@dataclass(frozen=True, eq=False, kw_only=True)
class Night:
    #: As detected or as listed. Each method applies its own correction.
    beats_s: FloatArray
    #: For each minute, whether its signal is good enough to be scored.
    usable: BoolArray
    #: Millivolts without hum and wander, NaN in gaps. None for a list of beats.
    ecg: FloatArray | None
    fs: float
    read_sensors: Callable[[], list[Signal]] = list

    @property
    def minute_count(self) -> int:
        return len(self.usable)
