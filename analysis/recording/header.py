"""What a recording says of itself: its clock, its channels and its subject."""

from dataclasses import dataclass, field
from datetime import date, time
from typing import Literal

#: The equipment named in the header of a simulated EDF.
SIMULATOR_CODE = "ApneaWeb-simulated"

ChannelKind = Literal["ecg", "airflow", "effort", "spo2", "other"]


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
