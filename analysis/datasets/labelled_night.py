"""A night with labelled minutes. It holds its labels, and reads its signals only when asked."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from analysis.arrays import FloatArray
from analysis.datasets import public
from analysis.recording import (
    Recording,
    RecordingError,
    read_header,
    read_recording,
    read_sensors,
    read_spo2,
)
from analysis.recording.formats.wfdb.header import parse_header

FOLD_COUNT = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class LabelledNight:
    database: str
    record: str
    subject: str
    fold: int
    #: The sleep laboratory's.
    ahi: float | None
    #: Its recording, or a WFDB record's header.
    path: Path
    #: For each minute from the start: 1 for apnea, 0 for none, NaN where there is no label.
    apnea: FloatArray
    #: Likewise, the share of the minute that was slept; empty where there are no stages.
    asleep: FloatArray
    #: When each apnea and hypopnea ends; empty where the scoring has no single events.
    event_ends_s: FloatArray = field(default_factory=lambda: np.zeros(0))
    #: Whether the labels come from scored events, and so cover any event in a minute.
    is_clinic: bool = False
    #: False where ``subject`` is a guess, so that the person may be in another fold too.
    is_person_known: bool = True
    #: The database's own class of the night, such as ``control``.
    group: str | None = None
    scoring_paths: tuple[Path, ...] = ()
    #: A record on the same clock that holds the night's SpO2 and breathing.
    sensors_path: Path | None = None
    #: Whether the labels follow from the time of day alone: nobody scored them.
    is_labelled_by_clock: bool = False

    @property
    def cohort(self) -> str:
        return self.database

    @property
    def ahi_bounds(self) -> tuple[float, float] | None:
        """The least and the most that the laboratory's AHI can be."""
        return public.GROUP_AHI.get(self.group or "") if self.ahi is None else (self.ahi, self.ahi)

    @property
    def files(self) -> list[Path]:
        """All that the night is read from."""
        found = {self.path, *self.scoring_paths}
        for header in (self.path, self.sensors_path):
            if header and header.suffix == ".hea":
                found |= {
                    header.with_suffix(end) for end in (".hea", ".qrs", ".ecg", ".atr", ".alt")
                }
                found |= {header.parent / signal.file for signal in parse_header(header).signals}
        return sorted(path for path in found if path.is_file())

    @cached_property
    def has_ecg(self) -> bool:
        return "ecg" in self._channel_kinds

    @cached_property
    def has_spo2(self) -> bool:
        return self.sensors_path is not None or "spo2" in self._channel_kinds

    @cached_property
    def _channel_kinds(self) -> set[str]:
        return {channel.kind for channel in read_header(self.path).channels}

    def read(self) -> Recording:
        try:
            recording = read_recording(self.path)
        except RecordingError as error:
            raise RecordingError(f"{self.path}: {error}") from error
        if self.sensors_path and recording.spo2 is None:
            saturation = read_spo2(self.sensors_path)
            return replace(
                recording,
                spo2=saturation.percent,
                spo2_fs=saturation.fs,
                read_sensors=partial(read_sensors, self.sensors_path),
            )
        return recording
