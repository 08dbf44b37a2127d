"""The input of every feature set and classifier."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from analysis.arrays import MINUTE_S, BoolArray, FloatArray
from analysis.recording import Signal


@dataclass(frozen=True, eq=False, kw_only=True)
class NightSignals:
    #: As detected or as listed. Each method applies its own correction.
    beats_s: FloatArray
    #: False for an oximeter alone, which has no beats.
    has_heart: bool = True
    #: For each minute, whether its signal is good enough to be scored.
    usable: BoolArray
    #: Millivolts without hum and wander, NaN in gaps. None for a list of beats.
    ecg: FloatArray | None
    #: The same before cleaning.
    recorded: FloatArray | None = None
    fs: float
    #: Valid percent at 1 Hz for every minute, NaN elsewhere. None without an oximeter.
    spo2: FloatArray | None = None
    read_sensors: Callable[[], list[Signal]] = list
    #: For a model of release 0.1.0, which must get its features as it was trained on them.
    has_first_features: bool = False

    @property
    def minute_count(self) -> int:
        return len(self.usable)

    def part(self, first_minute: int, end_minute: int) -> "NightSignals":
        """Those minutes, as if nothing else had been recorded."""
        if (first_minute, end_minute) == (0, self.minute_count):
            return self
        start_s, end_s = first_minute * MINUTE_S, end_minute * MINUTE_S
        samples = slice(round(start_s * self.fs), round(end_s * self.fs))
        return replace(
            self,
            beats_s=self.beats_s[(self.beats_s >= start_s) & (self.beats_s < end_s)] - start_s,
            usable=self.usable[first_minute:end_minute],
            ecg=None if self.ecg is None else self.ecg[samples],
            recorded=None if self.recorded is None else self.recorded[samples],
            spo2=None if self.spo2 is None else self.spo2[start_s:end_s],
            read_sensors=list,
        )
