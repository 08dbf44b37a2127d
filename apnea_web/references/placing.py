"""Reading a scoring onto a study's clock, and noticing one of another night."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from pathlib import Path
from typing import Any

from django.core.files import File

from analysis.datasets.lab_scoring import Scoring, read_scoring
from analysis.datasets.lab_scoring.contents import DAY_S, seconds_between
from analysis.notes import Note
from analysis.recording import RecordingError
from apnea_web.errors import Refused
from apnea_web.scratch import scratch_folder
from apnea_web.studies.files import local_folder, plain_name
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_result

_UNREMARKABLE_MISMATCH_S = 30 * 60


def read_uploaded(study: Study, files: Sequence[File], starts_at: time | None) -> Scoring:
    with scratch_folder() as folder:
        paths = [folder / plain_name(file.name or "") for file in files]
        for file, path in zip(files, paths, strict=True):
            file.seek(0)
            with path.open("wb") as copy:
                shutil.copyfileobj(file, copy)
        return _read(study, paths, starts_at)


def read_within_recording(study: Study) -> Scoring:
    with local_folder(study) as folder:
        paths = [p for p in sorted(folder.iterdir()) if p.suffix.lower() in (".edf", ".bdf")]
        return _read(study, paths, None, shares_the_clock=True)


def _read(
    study: Study, paths: list[Path], starts_at: time | None, shares_the_clock: bool = False
) -> Scoring:
    result = require_result(study)
    start = None if shares_the_clock else result.provenance.input.start_time
    if starts_at is not None and start is None:
        raise Refused("The recording has no start time to align with. Give the study one first.")
    shift_s = seconds_between(start, starts_at) if start and starts_at else 0
    try:
        scoring = read_scoring(
            paths, start_time=starts_at or start, duration_s=result.duration_s - shift_s
        )
    except RecordingError as error:
        raise Refused(str(error)) from error
    if any(note.code == "unplaced" for note in scoring.notes):
        raise Refused(
            "The scoring gives times of day, and the recording has no start time. Give the study "
            "one first."
        )
    day, own_day = scoring.start_date, None if shares_the_clock else study.recorded_on
    if day and own_day and not -1 <= (day - own_day).days <= 1 + result.duration_s // DAY_S:
        raise Refused(
            f"The scoring is of {day}, and the recording of {own_day}. "
            "Choose this night's scoring, or correct the study's date."
        )
    return _fitted(_shifted(scoring, shift_s), result.duration_s)


def _shifted(scoring: Scoring, shift_s: float) -> Scoring:
    def moved(parts: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(
            replace(p, start_s=p.start_s + shift_s, end_s=p.end_s + shift_s) for p in parts
        )

    return replace(scoring, events=moved(scoring.events), stages=moved(scoring.stages))


def _fitted(scoring: Scoring, duration_s: float) -> Scoring:
    """The AHI stays that of the whole scoring; only what falls on the recording is drawn."""

    def within(parts: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(
            replace(part, start_s=max(part.start_s, 0), end_s=min(part.end_s, duration_s))
            for part in parts
            if part.end_s > 0 and part.start_s < duration_s
        )

    parts = scoring.stages or scoring.events
    if not parts:
        return scoring
    first_s, last_s = parts[0].start_s, scoring.end_s
    outside_s = max(-first_s, 0) + max(last_s - duration_s, 0)
    unscored_s = duration_s - (last_s - first_s - outside_s) if scoring.stages else 0
    spans = f"The scoring spans {_hours(last_s - first_s)}, and the recording {_hours(duration_s)}."
    if outside_s > (last_s - first_s) / 2:
        raise Refused(
            f"Most of the scoring lies outside the recording. {spans} Check that it is this "
            "night's and when it starts, or type the AHI alone."
        )
    notes = scoring.notes
    if max(outside_s, unscored_s) > _UNREMARKABLE_MISMATCH_S:
        notes += (Note("other-length", f"{spans} Check that they are of one night and aligned."),)
    return replace(
        scoring, events=within(scoring.events), stages=within(scoring.stages), notes=notes
    )


def _hours(seconds: float) -> str:
    return f"{seconds / 3600:.1f} hours"
