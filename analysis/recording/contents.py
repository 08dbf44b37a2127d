"""What the readers return."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, time
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import FloatArray, count_minutes
from analysis.notes import Note

#: The equipment named in the header of a simulated EDF.
SIMULATOR_CODE = "ApneaWeb-simulated"

ChannelKind = Literal["ecg", "airflow", "effort", "spo2", "other"]


class RecordingError(ValueError):
    """A file that cannot be used. The message names the cause and what to do."""


class NoRecordingError(RecordingError):
    """A file that is whole, but holds no ECG, beats or saturation."""


def no_recording() -> NoRecordingError:
    return NoRecordingError(
        "The file is not a recording in a format that is read here: EDF, BDF, WFDB, ISHNE, MATLAB, "
        "FIT, SML, or a table of ECG samples or RR intervals. Export the ECG as EDF."
    )


def gaps_note(lost_s: float, count: int, where: str = "") -> Note:
    length = f"{lost_s / 60:,.1f} minutes" if lost_s >= 120 else f"{lost_s:.3g} s"
    places = where or ("in one place" if count == 1 else f"in {count:,} places")
    text = f"The recording lacks {length}, {places}. The gaps keep their time and are not scored."
    return Note("gaps", text)


@dataclass(frozen=True)
class Preview:
    """Enough of one column to draw it, and to see what a rate would make of it."""

    label: str
    #: A few seconds of samples; of a list of beats, the first intervals.
    values: tuple[float, ...]
    holds: Literal["samples", "intervals"] = "samples"
    #: At a rate ``fs``, the recording lasts ``sample_count / fs`` seconds,
    sample_count: int | None = None
    #: and the heart beats ``60 * fs / samples_per_beat`` times a minute.
    samples_per_beat: float | None = None


class MissingDetailError(RecordingError):
    """A file that can be read once the user gives its rate, or chooses its channel."""

    def __init__(
        self, message: str, needs: Literal["rate", "channel"], previews: Sequence[Preview]
    ) -> None:
        super().__init__(message, needs, tuple(previews))
        self.needs = needs
        #: For ``channel``, one for each choice. Patient data.
        self.previews = tuple(previews)

    def __str__(self) -> str:
        return str(self.args[0])

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.args[0]!r})"

    def to_dict(self) -> dict[str, Any]:
        previews = [asdict(each) | {"values": list(each.values)} for each in self.previews]
        return {"needs": self.needs, "message": str(self), "previews": previews}


@dataclass(frozen=True)
class Channel:
    #: Unique within the recording, and what ``read_recording(channel=...)`` takes.
    label: str
    kind: ChannelKind
    fs: float
    unit: str


@dataclass(frozen=True)
class Subject:
    """Whom the file's header names. Patient data: keep it out of results and logs."""

    identifier: str | None = None
    name: str | None = None
    birth_date: date | None = None
    sex: Literal["female", "male"] | None = None


@dataclass(frozen=True)
class Header:
    """What a recording says of itself, known without reading its samples."""

    #: ``EDF``, ``EDF+``, ``BDF``, ``WFDB``, ``WFDB beats``, ``ISHNE``, ``MATLAB``, ``FIT``,
    #: ``SML``, ``JSON``, ``ECG text``, ``RR list``, ``oximeter`` or ``array``.
    format: str = "array"
    #: The device's own clock at time 0. None where the file has a placeholder or nothing.
    start_date: date | None = None
    start_time: time | None = None
    channels: tuple[Channel, ...] = ()
    subject: Subject = field(default_factory=Subject, repr=False)
    #: Whether the file is marked as the work of ``analysis.simulation``.
    is_simulated: bool = False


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
