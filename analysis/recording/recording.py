"""A night's signals in memory, as the analysis takes them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import FloatArray, count_minutes
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.header import Channel, Header


@dataclass(frozen=True, eq=False)
class Signal:
    """A recorded channel beside the ECG, evenly sampled from time 0, NaN in gaps."""

    channel: Channel
    samples: FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """One ECG lead, or a list of beats."""

    #: Millivolts, NaN in gaps. None for a list of beats.
    ecg: FloatArray | None
    #: Hz. For a list of beats, the resolution of their times.
    fs: float
    duration_s: float
    #: Seconds from the start, for a list of beats only.
    beats_s: FloatArray | None = None
    #: Percent as recorded, evenly sampled from time 0, NaN in gaps. None without an oximeter.
    spo2: FloatArray | None = None
    spo2_fs: float = 1.0
    #: The label of the lead that was read.
    channel: str | None = None
    header: Header = field(default_factory=Header)
    #: SHA-256 of the input's content.
    sha256: str | None = None
    notes: tuple[Note, ...] = ()
    #: What the file says of the patient: keys of ``scoring.CONDITIONS``. Private.
    conditions: frozenset[str] = frozenset()
    #: What about the device weakens the method; they join the result's cautions. Private.
    cautions: tuple[Note, ...] = ()
    #: Reads the recorded respiration and SpO2, for the one method that needs them. Private.
    read_sensors: Callable[[], list[Signal]] = field(default=list, repr=False)

    @classmethod
    def from_ecg(
        cls, ecg: ArrayLike, fs: float, *, spo2: ArrayLike | None = None, spo2_fs: float = 1.0
    ) -> "Recording":
        """Wrap an ECG in millivolts that is already in memory.

        ``spo2`` is in percent, evenly sampled at ``spo2_fs`` from the same start, NaN in gaps.
        """
        samples, fs = _series(ecg, "ecg"), _rate(fs, "fs")
        return cls(
            ecg=samples,
            fs=fs,
            duration_s=len(samples) / fs,
            spo2=None if spo2 is None else _series(spo2, "spo2"),
            spo2_fs=_rate(spo2_fs, "spo2_fs"),
        )

    @classmethod
    def from_beats(
        cls,
        beats_s: ArrayLike,
        duration_s: float | None = None,
        *,
        spo2: ArrayLike | None = None,
        spo2_fs: float = 1.0,
    ) -> "Recording":
        """Wrap beat times, in seconds from the start, that are already in memory."""
        times_s = _series(beats_s, "beats_s")
        if not np.isfinite(times_s).all() or np.any(np.diff(times_s) < 0):
            raise RecordingError(
                "beats_s must be rising times in seconds. For RR intervals, give their running sum."
            )
        if duration_s is None:
            duration_s = float(times_s[-1]) if len(times_s) else 0.0
        return cls(
            ecg=None,
            fs=1000.0,
            duration_s=duration_s,
            beats_s=times_s,
            spo2=None if spo2 is None else _series(spo2, "spo2"),
            spo2_fs=_rate(spo2_fs, "spo2_fs"),
        )

    @property
    def minute_count(self) -> int:
        return count_minutes(self.duration_s)


def _series(values: ArrayLike, name: str) -> FloatArray:
    """Floats in one dimension, from a list, integers, a masked array, or one column or row."""
    try:
        array = np.asanyarray(values)
        if array.dtype not in (np.float32, np.float64):
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise RecordingError(f"{name} must hold numbers: {error}") from error
    if array.ndim == 0 or sum(length > 1 for length in array.shape) > 1:
        raise RecordingError(f"{name} must be one series of numbers; its shape is {array.shape}.")
    return np.asarray(np.ma.filled(array, np.nan)).reshape(-1)


def _rate(fs: float, name: str) -> float:
    if not 0 < fs < math.inf:
        raise RecordingError(f"{name} must be a rate above 0 Hz, not {fs!r}.")
    return float(fs)
