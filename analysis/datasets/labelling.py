"""A recording's minutes, labelled from its scoring."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, time
from pathlib import Path

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.datasets.lab_scoring import read_scoring
from analysis.datasets.lab_scoring.contents import WARNING_CODES
from analysis.datasets.lab_scoring.public_forms import read_minute_labels
from analysis.datasets.labelled_night import LabelledNight
from analysis.datasets.pairing import EDF_SUFFIXES
from analysis.recording import RecordingError
from analysis.recording.formats.wfdb.header import parse_header
from analysis.recording.night.assembly import open_source

#: Hears what a user should know of a night.
Tell = Callable[[str], None]


def label_night(
    path: Path,
    scorings: Sequence[Path],
    database: str,
    record: str,
    tell: Tell,
    names: Mapping[str, str],
) -> LabelledNight:
    """Its ``subject`` is its header's code, if any. Raises RecordingError if it is of no use."""
    night = LabelledNight(
        database=database,
        record=record,
        subject="",
        fold=0,
        ahi=None,
        path=path,
        apnea=np.zeros(0),
        asleep=np.zeros(0),
        scoring_paths=tuple(scorings),
        sensors_path=_sensors_record(path),
    )
    if minute_labels := next((file for file in scorings if file.suffix == ".apn"), None):
        return replace(night, apnea=_labelled_minutes(minute_labels))
    if not scorings and path.suffix.lower() not in EDF_SUFFIXES:
        raise RecordingError("No scoring is named after it.")

    start_date, start_time, duration_s, code = _outline(path)
    try:
        scoring = read_scoring(
            scorings or path,
            start_time=start_time,
            duration_s=duration_s,
            start_date=start_date,
            names=names,
        )
    except RecordingError as error:
        if scorings:
            raise
        raise RecordingError("No scoring is named after it, and it holds none.") from error
    codes = {note.code: note.text for note in scoring.notes}
    if scoring.unknown:
        raise RecordingError(
            f"{codes['unknown-names']} Give --scoring-names a CSV file with a line for each, such "
            f"as “{next(iter(scoring.unknown))},hypopnea” or “…,other”."
        )
    if "unplaced" in codes:
        raise RecordingError("Its scoring gives times of day, and it has no start time.")
    if scoring.end_s > 2 * duration_s and scoring.has_single_events:
        raise RecordingError("Its scoring is over twice as long as it is.")
    if "no-events" in codes:
        if not scoring.has_single_events:
            raise RecordingError("Its breathing was not scored.")
        tell(f"{path.name} has stages and no apnea or hypopnea. It counts as a night without any.")
    if scoring.has_single_events:
        for text in filter(None, map(codes.get, WARNING_CODES)):
            tell(f"{path.name}: {text}")

    minute_count = (
        int(duration_s) // MINUTE_S
        if scoring.has_single_events
        else math.ceil(scoring.end_s / MINUTE_S)
    )
    # Marked epochs count an event twice, so they give no AHI to calibrate to.
    ahi = scoring.ahi if scoring.has_single_events else None
    return replace(
        night,
        subject=code,
        ahi=None if ahi is None else round(ahi, 1),
        apnea=scoring.apnea_by_minute(minute_count),
        asleep=scoring.asleep_by_minute(minute_count),
        event_ends_s=np.array([e.end_s for e in scoring.events if scoring.has_single_events]),
        is_clinic=True,
    )


def _labelled_minutes(path: Path) -> FloatArray:
    marks = [mark for mark in read_minute_labels(path).marks if mark.start_s >= 0]
    if not marks:
        raise RecordingError(f"{path.name} labels no minute.")
    minutes = [int(mark.start_s) // MINUTE_S for mark in marks]
    apnea = np.full(max(minutes) + 1, np.nan)
    apnea[minutes] = [mark.meaning is not None for mark in marks]
    return apnea


def _outline(path: Path) -> tuple[date | None, time | None, float, str]:
    """The start's date and time, the duration in seconds and the patient's code."""
    if path.suffix == ".hea" and (header := parse_header(path)).frame_count:
        return header.start_date, header.start_time, header.frame_count / header.frame_hz, ""
    with open_source(path) as source:
        if source.beats_s is None and all(track.channel.kind != "ecg" for track in source.tracks):
            raise RecordingError("It has neither an ECG nor beats.")
        own = source.header
        return own.start_date, own.start_time, source.duration_s, own.subject.identifier or ""


def _sensors_record(path: Path) -> Path | None:
    """Apnea-ECG keeps the SpO2 and the breathing of a01 in a record of its own, a01r."""
    name, folder = f"{path.stem}r.hea", path.parent
    places = (folder / name, folder.parent / f"{folder.name}-respiration" / name)
    return next((place for place in places if place.exists()), None)
