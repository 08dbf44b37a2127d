"""Nights with labelled minutes: any folder of WFDB records, and the three databases that we use."""

import csv
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import wfdb

from analysis.arrays import MINUTE_S, FloatArray
from analysis.recording import Recording, RecordingError, read_recording, read_sensors
from analysis.recording.wfdb.annotations import read_beats
from analysis.recording.wfdb.header import parse_header

FOLD_COUNT = 5
#: Whose subjects are patients of a sleep clinic, and whose labels cover any event in a minute.
CLINIC_DATABASES = ("slpdb", "ucddb")
CREDITS = {
    "apnea-ecg": "Apnea-ECG: Penzel et al., Computers in Cardiology 27:255, 2000",
    "slpdb": "MIT-BIH Polysomnographic: Ichimaru and Moody, Psychiatry Clin Neurosci 53:175, 1999",
    "ucddb": "St. Vincent's University Hospital and University College Dublin sleep apnea database",
    "hugcdn": "HuGCDN2014-OXI: Juliá-Serdá, Navarro-Esteva and Ravelo-García, Mendeley Data 2023, "
    "doi:10.17632/cdxs63gdzc.1, under CC BY 4.0",
    "nsrdb": "MIT-BIH Normal Sinus Rhythm: Beth Israel Hospital Arrhythmia Laboratory",
}
PHYSIONET_CREDIT = (
    "From PhysioNet (Goldberger et al., Circulation 101(23):e215, 2000), "
    "under the Open Data Commons Attribution licence"
)

_RESPIRATORY_MARKS = {"H", "HA", "OA", "X", "CA", "CAA"}
_EVENT = re.compile(r"(\d\d):(\d\d):(\d\d)\s+(?:APNEA|HYP)\S*\s+(?:[A-Z]+\s+)*(\d+)")
_SHORTEST_EVENT_IN_MINUTE_S = 5
# HuGCDN publishes each night's group, and no AHI.
_GROUP_AHI = {"control": (0, 5), "desaturating": (25, math.inf), "non-desaturating": (25, math.inf)}
_AWAKE_CLOCK_H, _ASLEEP_CLOCK_H = (9.5, 20.5), (1.5, 5.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class LabelledNight:
    database: str
    record: str
    subject: str
    fold: int
    #: The sleep laboratory's.
    ahi: float | None
    #: Its header.
    path: Path
    #: For each minute from the start: 1 for apnea, 0 for none, NaN where there is no label.
    apnea: FloatArray
    #: Likewise, the share of the minute that was slept; empty where there are no stages.
    asleep: FloatArray
    #: The database's own class of the night, such as ``control``.
    group: str | None = None
    #: A record on the same clock that holds the night's SpO2.
    spo2_path: Path | None = None
    #: Whether the labels follow from the time of day alone: nobody scored them.
    is_labelled_by_clock: bool = False

    @property
    def cohort(self) -> str:
        return self.database

    @property
    def ahi_bounds(self) -> tuple[float, float] | None:
        """The least and the most that the laboratory's AHI can be."""
        return _GROUP_AHI.get(self.group or "") if self.ahi is None else (self.ahi, self.ahi)

    def read(self) -> Recording:
        recording = read_recording(self.path)
        for signal in read_sensors(self.spo2_path) if self.spo2_path else ():
            if signal.channel.kind == "spo2":
                return replace(recording, spo2=signal.samples, spo2_fs=signal.channel.fs)
        return recording


def fit_length(values: FloatArray, minute_count: int) -> FloatArray:
    return np.concatenate([values, np.full(minute_count, np.nan)])[:minute_count]


def other_beats(
    night: LabelledNight, recording: Recording, beats_s: FloatArray
) -> list[FloatArray]:
    """The night's beats as a second detector found them, and as coarser timing would give them."""
    others = []
    if night.path.with_suffix(".alt").exists():
        others.append(read_beats(night.path.with_suffix(".alt"), recording.fs)[0])
    if recording.ecg is not None or recording.fs > 100:
        others.append(np.round(beats_s, 2))
    return others


def database_folder(data: Path, name: str) -> Path:
    if not (data / name).is_dir():
        raise RecordingError(
            f"There is no folder {name} in {data}. Give --data the folder above it."
        )
    return data / name


def load_nights(folder: Path) -> list[LabelledNight]:
    """The labelled records in a folder, or all that its ``nights.csv`` lists.

    A ``nights.csv`` in the folder or above it tells who is who, the folds and the AHI. Without one,
    each record counts as a person.
    """
    folder = folder.resolve()
    listed = _read_list(folder / "nights.csv") or _read_list(folder.parent / "nights.csv")
    for inner in sorted(folder.glob("*/nights.csv")):
        listed |= _read_list(inner)
    paths = [folder / database / f"{record}.hea" for database, record in listed]
    paths = [path for path in paths if path.exists()] or sorted(folder.glob("*.hea"))
    # Apnea-ECG has eight nights again with respiration, as a01r and a01er.
    stems = {path.stem for path in paths}
    paths = [
        p for p in paths if not {p.stem.removesuffix(s) for s in ("r", "er")} & stems - {p.stem}
    ]
    nights: list[LabelledNight] = []
    for path in paths:
        if labels := _read_labels(path):
            night = LabelledNight(
                database=path.parent.name,
                record=path.stem,
                subject=path.stem,
                fold=len(nights) % FOLD_COUNT,
                ahi=None,
                path=path,
                apnea=labels[0],
                asleep=labels[1],
                spo2_path=_oximetry_record(path),
            )
            if row := listed.get((night.database, night.record)):
                ahi = float(row["ahi"]) if row["ahi"] else None
                night = replace(night, subject=row["subject"], fold=int(row["fold"]), ahi=ahi)
                night = replace(night, group=row.get("group") or None)
            nights.append(night)
    if not nights:
        raise RecordingError(
            f"{folder} holds no WFDB record with minute labels. Each .hea needs an .apn beside it."
        )
    return nights


def load_holters(folder: Path) -> list[LabelledNight]:
    """The whole days of healthy people in ``folder/nsrdb``; none if that is absent.

    Nobody scored them, so their labels come from the clock: awake and free of apnea from 09:30 to
    20:30, asleep from 01:30 to 05:00, and unknown at other times.
    """
    days = []
    for number, path in enumerate(sorted((folder.resolve() / "nsrdb").glob("*.hea"))):
        header = parse_header(path)
        if header.start_time is None:
            raise RecordingError(f"{path.name} needs a start time, to tell day from night.")
        minutes = np.arange(int(header.frame_count / header.frame_hz) // MINUTE_S)
        clock_h = (header.start_time.hour + (header.start_time.minute + minutes) / 60) % 24
        by_day, by_night = (
            (first <= clock_h) & (clock_h < last)
            for first, last in (_AWAKE_CLOCK_H, _ASLEEP_CLOCK_H)
        )
        days.append(
            LabelledNight(
                database="nsrdb",
                record=path.stem,
                subject=f"nsrdb-{path.stem}",
                fold=number % FOLD_COUNT,
                ahi=None,
                path=path,
                apnea=np.where(by_day, 0.0, np.nan),
                asleep=np.select([by_day, by_night], [0.0, 1.0], np.nan),
                is_labelled_by_clock=True,
            )
        )
    return days


def _oximetry_record(path: Path) -> Path | None:
    """Apnea-ECG keeps the SpO2 of a01 in a record of its own, a01r."""
    name, folder = f"{path.stem}r.hea", path.parent
    places = (folder / name, folder.with_name(f"{folder.name}-respiration") / name)
    return next((place for place in places if place.exists()), None)


def _read_list(path: Path) -> dict[tuple[str, str], dict[str, str]]:
    if not path.is_file():
        return {}
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file)
        if not {"database", "record", "subject", "fold", "ahi"} <= set(rows.fieldnames or ()):
            raise RecordingError(f"{path} needs the columns database, record, subject, fold, ahi.")
        return {(row["database"], row["record"]): row for row in rows}


def _read_labels(path: Path) -> tuple[FloatArray, FloatArray] | None:
    if path.with_suffix(".apn").exists():
        marks = wfdb.rdann(str(path.with_suffix("")), "apn")
        minutes = np.round(
            marks.sample / (marks.fs or parse_header(path).frame_hz) / MINUTE_S
        ).astype(int)
        apnea = np.full(minutes.max(initial=0) + 1, np.nan)
        apnea[minutes] = [{"A": 1, "N": 0}.get(symbol, np.nan) for symbol in marks.symbol]
        return apnea, np.zeros(0)
    if path.with_suffix(".st").exists():
        return _epoch_labels(path)
    if path.with_name(f"{path.stem}_respevt.txt").exists():
        return _event_labels(path)
    return None


def _epoch_labels(path: Path) -> tuple[FloatArray, FloatArray] | None:
    """slpdb: a minute is apnea if either of its epochs has a respiratory mark."""
    marks = wfdb.rdann(str(path.with_suffix("")), "st")
    epochs = np.round(marks.sample / parse_header(path).frame_hz / 30).astype(int)
    apnea, asleep = np.full((2, epochs.max() // 2 * 2 + 2), np.nan)
    for epoch, note in zip(epochs, marks.aux_note, strict=True):
        if words := note.strip("\0").split():
            apnea[epoch] = bool(_RESPIRATORY_MARKS & set(words[1:]))
            asleep[epoch] = words[0] not in ("W", "MT")
    # A record without a single mark was not scored for breathing.
    if not np.nansum(apnea):
        return None
    return np.fmax(apnea[::2], apnea[1::2]), (asleep[::2] + asleep[1::2]) / 2


def _event_labels(path: Path) -> tuple[FloatArray, FloatArray]:
    """ucddb: a minute is apnea if 5 s of it lie in an apnea or a hypopnea."""
    header = parse_header(path)
    if header.start_time is None:
        raise RecordingError(f"{path.name} needs a start time, to place its events.")
    start_s = (
        header.start_time.hour * 3600 + header.start_time.minute * 60 + header.start_time.second
    )
    in_event = np.zeros(int(header.frame_count / header.frame_hz) // MINUTE_S * MINUTE_S)
    for event in _EVENT.finditer(path.with_name(f"{path.stem}_respevt.txt").read_text()):
        hour, minute, second, length_s = map(int, event.groups())
        first = (hour * 3600 + minute * 60 + second - start_s) % 86_400
        in_event[first : first + length_s] = 1
    apnea = in_event.reshape(-1, MINUTE_S).sum(axis=1) >= _SHORTEST_EVENT_IN_MINUTE_S
    stage_path = path.with_name(f"{path.stem}_stage.txt")
    stages = np.loadtxt(stage_path) if stage_path.exists() else np.zeros(0)
    return apnea.astype(float), (stages[: len(stages) // 2 * 2] > 0).reshape(-1, 2).mean(axis=1)
