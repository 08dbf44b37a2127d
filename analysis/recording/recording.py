"""A night's signals in memory, as the analysis takes them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import FloatArray, count_minutes
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.file_fate import FileFate
from analysis.recording.header import Channel, Header


@dataclass(frozen=True, eq=False)
class Signal:
    """A recorded channel beside the ECG, evenly sampled from time 0, NaN in gaps."""

    channel: Channel
    samples: FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """One night's signals: an ECG lead or a list of beats, an oximeter's SpO2, or both.

    Make one with ``read_recording``, or from arrays with ``from_ecg``, ``from_beats`` or
    ``from_spo2``. Every signal begins at time 0.

    Attributes
    ----------
    ecg : numpy.ndarray or None
        Millivolts, NaN in gaps. None for a list of beats, and for an oximeter alone.
    fs : float
        The ECG's rate in Hz. For a list of beats, the resolution of their times; for an oximeter
        alone, ``spo2_fs``.
    duration_s : float
        The length in seconds, gaps included.
    beats_s : numpy.ndarray or None
        The time of each beat in seconds, for a list of beats only.
    spo2 : numpy.ndarray or None
        Percent as recorded, evenly sampled, NaN in gaps. None without an oximeter.
    spo2_fs : float
        The SpO2's rate in Hz.
    channel : str or None
        The label of the ECG lead that was read.
    header : Header
        What the file says of itself, such as ``start_date`` and ``start_time``.
    sha256 : str or None
        The checksum of the files' content.
    notes : tuple of Note
        Each repair and guess that was made in reading.
    files : tuple of FileFate
        Each file that was given: what it held, and whether it was used or why not.
    """

    ecg: FloatArray | None
    fs: float
    duration_s: float
    beats_s: FloatArray | None = None
    spo2: FloatArray | None = None
    spo2_fs: float = 1.0
    channel: str | None = None
    header: Header = field(default_factory=Header)
    sha256: str | None = None
    notes: tuple[Note, ...] = ()
    files: tuple[FileFate, ...] = ()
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

        ``fs`` is its rate in Hz. ``spo2`` is in percent, evenly sampled at ``spo2_fs`` Hz from the
        same start. Both are NaN in gaps. Raises RecordingError for what is not one series of
        numbers, or no rate.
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
        """Wrap beat times, in seconds from the start, that are already in memory.

        ``duration_s`` is by default the last beat's time. ``spo2`` and ``spo2_fs`` are as in
        ``from_ecg``. Raises RecordingError unless the times rise.
        """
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

    @classmethod
    def from_spo2(cls, percent: ArrayLike, fs: float) -> "Recording":
        """Wrap an oximeter's readings that are already in memory, as a night without a heart.

        ``percent`` is evenly sampled at ``fs`` Hz, NaN in gaps. Raises RecordingError for what is
        not one series of numbers, or no rate.
        """
        readings, fs = _series(percent, "percent"), _rate(fs, "fs")
        return cls(ecg=None, fs=fs, duration_s=len(readings) / fs, spo2=readings, spo2_fs=fs)

    @property
    def has_heart(self) -> bool:
        """Whether it has an ECG or beats, and is not an oximeter's alone."""
        return self.ecg is not None or self.beats_s is not None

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
