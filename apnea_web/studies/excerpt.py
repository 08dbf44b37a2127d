"""A stretch of a night's signals, for the viewer and the PDF. Needs no database."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.arrays import FloatArray
from analysis.recording import Channel, Recording
from analysis.scoring import Result

#: Beats are kept this far outside an excerpt, so that its RR intervals reach both edges.
BEAT_MARGIN_S = 5.0
SPO2_FS = 1.0


@dataclass(frozen=True, eq=False)
class Trace:
    """Even samples, the first of which is sample ``first_index`` of the recording."""

    samples: FloatArray
    fs: float
    first_index: int = 0

    @property
    def start_s(self) -> float:
        return self.first_index / self.fs

    @property
    def times_s(self) -> FloatArray:
        return (self.first_index + np.arange(len(self.samples))) / self.fs

    def cut(self, start_s: float, stop_s: float) -> "Trace":
        first = max(math.ceil(start_s * self.fs), self.first_index)
        stop = max(math.ceil(stop_s * self.fs), first)
        samples = self.samples[first - self.first_index : stop - self.first_index]
        return Trace(samples, self.fs, first)


@dataclass(frozen=True, eq=False, kw_only=True)
class Excerpt:
    #: Clean ECG in millivolts; None for a list of beats.
    ecg: Trace | None
    #: The same before cleaning, which some EDR methods read.
    recorded: Trace | None
    #: Seconds from the recording's start.
    beats_s: FloatArray
    edr: Trace
    #: Recorded channels beside the ECG, the best of each kind first.
    sensors: dict[Channel, Trace]
    #: Percent as it was scored, NaN where it is not valid; None without an oximeter.
    spo2: Trace | None = None

    @classmethod
    def of_night(cls, recording: Recording, result: Result) -> "Excerpt":
        traces, sensors = result.traces, recording.read_sensors()
        if traces is None:
            raise ValueError("A stored result has no signals.")
        return cls(
            ecg=None if traces.ecg is None else Trace(traces.ecg, traces.fs),
            recorded=None if recording.ecg is None else Trace(recording.ecg, recording.fs),
            beats_s=traces.beats_s,
            edr=Trace(traces.respiration.signal, traces.respiration.fs),
            sensors={c.channel: Trace(c.samples, c.channel.fs) for c in sensors},
            spo2=None if traces.spo2 is None else Trace(traces.spo2, SPO2_FS),
        )

    def cut(self, start_s: float, stop_s: float) -> "Excerpt":
        first, stop = np.searchsorted(
            self.beats_s, [start_s - BEAT_MARGIN_S, stop_s + BEAT_MARGIN_S]
        )
        return Excerpt(
            ecg=self.ecg.cut(start_s, stop_s) if self.ecg else None,
            recorded=self.recorded.cut(start_s, stop_s) if self.recorded else None,
            beats_s=self.beats_s[first:stop],
            edr=self.edr.cut(start_s, stop_s),
            sensors={c: trace.cut(start_s, stop_s) for c, trace in self.sensors.items()},
            spo2=self.spo2.cut(start_s, stop_s) if self.spo2 else None,
        )
