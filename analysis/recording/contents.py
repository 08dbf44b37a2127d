"""What the readers return."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, time
from typing import Literal

from analysis.arrays import FloatArray, count_minutes
from analysis.notes import Note

#: The equipment named in the header of a simulated EDF.
SIMULATOR_CODE = "ApneaWeb-simulated"

ChannelKind = Literal["ecg", "airflow", "effort", "spo2", "other"]


class RecordingError(ValueError):
    """A file that cannot be used. The message names the cause and what to do."""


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

    #: ``EDF``, ``EDF+``, ``BDF``, ``WFDB``, ``WFDB beats``, ``RR list`` or ``array``.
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
    def from_ecg(cls, ecg: FloatArray, fs: float) -> "Recording":
        """Wrap an ECG in millivolts that is already in memory."""
        return cls(ecg=ecg, fs=fs, duration_s=len(ecg) / fs)

    @classmethod
    def from_beats(cls, beats_s: FloatArray, duration_s: float | None = None) -> "Recording":
        """Wrap beat times, in seconds from the start, that are already in memory."""
        if duration_s is None:
            duration_s = float(beats_s[-1]) if len(beats_s) else 0.0
        return cls(ecg=None, fs=1000.0, duration_s=duration_s, beats_s=beats_s)

    @property
    def minute_count(self) -> int:
        return count_minutes(self.duration_s)
