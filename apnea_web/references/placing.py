"""Reading a scoring onto a study's clock, and keeping what it says in a ``Reference``."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import time
from pathlib import Path
from typing import TypeVar

from analysis.datasets.lab_scoring import ScoredEvent, Scoring, StageRun
from analysis.datasets.lab_scoring.contents import WARNING_CODES, Start
from analysis.datasets.lab_scoring.names import answer_key
from analysis.datasets.lab_scoring.reading import read_onto
from analysis.datasets.lab_scoring.timeline import RecordingClock, length
from analysis.recording import RecordingError
from apnea_web import bounded
from apnea_web.accounts.models import Clinic
from apnea_web.errors import Refused
from apnea_web.references.models import Reference, ScoringName
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_result

Part = TypeVar("Part", ScoredEvent, StageRun)

HIGHEST_AHI = 200


class Unusable(Refused):
    """The scoring cannot be read, or does not fit the study. Trying again will not help."""


def read_onto_clock(recording: RecordingClock, paths: Sequence[Path]) -> Scoring:
    answers = dict(ScoringName.objects.values_list("key", "meaning"))
    try:
        return bounded.call(read_onto, recording, list(paths), answers)
    except RecordingError as error:
        raise Unusable(str(error)) from error


def read_for(
    study: Study, paths: Sequence[Path], starts_at: time | None, is_in_recording: bool
) -> Scoring:
    """With what falls on the recording. The AHI stays that of the whole scoring."""
    result = require_result(study)
    source = result.provenance.input
    start = Start(source.start_time, (source.start_date,) if source.start_date else ())
    if is_in_recording:
        # The annotations share the signal's clock, however that was corrected.
        start, starts_at = Start(), None
        paths = [path for path in paths if path.suffix.lower() in (".edf", ".bdf")]
    if starts_at is not None and start.time is None:
        raise Unusable("The recording has no start time to align with. Give the study one first.")
    recording = RecordingClock(start, result.duration_s, Clinic.current().zone, starts_at)
    scoring = read_onto_clock(recording, paths)
    if any(note.code == "unplaced" for note in scoring.notes):
        raise Unusable(
            "The scoring gives times of day, and the recording has no start time. Give the study "
            "one first."
        )
    if is_in_recording:
        notes = tuple(note for note in scoring.notes if note.code != "other-length")
        scoring = replace(scoring, notes=notes)
    _check_overlap(scoring, result.duration_s)
    return replace(
        scoring,
        events=_within(scoring.events, result.duration_s),
        stages=_within(scoring.stages, result.duration_s),
    )


def _within(parts: Sequence[Part], duration_s: float) -> tuple[Part, ...]:
    return tuple(
        replace(part, start_s=max(part.start_s, 0), end_s=min(part.end_s, duration_s))
        for part in parts
        if part.end_s > 0 and part.start_s < duration_s
    )


def _check_overlap(scoring: Scoring, duration_s: float) -> None:
    if parts := scoring.stages or scoring.events:
        first_s, last_s = parts[0].start_s, scoring.end_s
        if max(-first_s, 0) + max(last_s - duration_s, 0) > (last_s - first_s) / 2:
            raise Unusable(
                "Most of the scoring lies outside the recording. The scoring spans "
                f"{length(last_s - first_s)}, and the recording {length(duration_s)}. Check that "
                "it is this night's and when it starts, or type the AHI alone."
            )


def fill(reference: Reference, scoring: Scoring) -> None:
    """Raises Unusable, once all else is filled in, if the scoring's AHI cannot be believed."""
    notes = [n.text for n in scoring.notes if n.code not in {*WARNING_CODES, "unknown-names"}]
    if reference.is_ahi_typed and scoring.ahi is not None and scoring.counted:
        notes.append(f"The scoring itself gives an AHI of {scoring.ahi:.1f}. The typed one counts.")
    asked = set(map(answer_key, scoring.unknown))
    reference.format, reference.sleep_minutes = scoring.format, scoring.sleep_minutes
    reference.events = [asdict(event) for event in scoring.events]
    reference.stages = [asdict(run) for run in scoring.stages]
    reference.counted = list(scoring.counted.items())
    reference.passed_over = [
        p for p in scoring.passed_over.items() if answer_key(p[0]) not in asked
    ]
    reference.unknown = list(scoring.unknown.items())
    reference.answered = list(scoring.answered.items())
    reference.notes, reference.scored_on = notes, scoring.start_date
    reference.warnings = [note.text for note in scoring.notes if note.code in WARNING_CODES]
    if reference.is_ahi_typed:
        return
    reference.ahi = None
    if any(note.code == "no-events" for note in scoring.notes):
        raise Unusable(
            "The scoring has sleep stages, and no apnea or hypopnea. Add the file with the "
            "events, or type the laboratory's AHI, even if that is 0."
        )
    if scoring.ahi is not None and scoring.ahi > HIGHEST_AHI:
        raise Unusable(
            f"The scoring gives an AHI of {scoring.ahi:.0f}, so its stages cannot be whole. "
            "Export it again, or type the laboratory's AHI."
        )
    reference.ahi = None if scoring.ahi is None else round(scoring.ahi, 1)
