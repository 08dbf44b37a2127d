"""From a path to a scoring."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, time, tzinfo
from pathlib import Path

from analysis.datasets.lab_scoring import public_forms, timeline, xml_files
from analysis.datasets.lab_scoring.answers import Answers, by_answer_key
from analysis.datasets.lab_scoring.bounds import LARGEST_FILE_BYTES
from analysis.datasets.lab_scoring.contents import Scoring, Sheet, Start
from analysis.datasets.lab_scoring.counting import count_scoring
from analysis.datasets.lab_scoring.edf_annotations import holds_signals, read_edf_annotations
from analysis.datasets.lab_scoring.event_table import is_event_table, read_event_table
from analysis.datasets.lab_scoring.timeline import RecordingClock
from analysis.notes import Note
from analysis.recording import RecordingError, read_header
from analysis.recording.formats.edf.header import is_edf
from analysis.recording.text import decode
from analysis.user_text import isolated

AnyPath = str | os.PathLike[str]


def read_scoring(
    path: AnyPath | Sequence[AnyPath],
    *,
    start_time: time | None = None,
    duration_s: float | None = None,
    start_date: date | None = None,
    names: Answers | None = None,
) -> Scoring:
    """Read a sleep laboratory's scoring of one night, and count its AHI.

    A file's format is told by its content: EDF+ annotations, the XML of NSRR, Profusion, Sleepware
    or RemLogic, a table of events such as DOMINO's or Noxturnal's, or the files of Apnea-ECG, slpdb
    or ucddb. docs/scorings.md lists the formats, the rules of counting and the limits.

    Parameters
    ----------
    path : str, path-like, or a sequence of them
        The scoring's file, or its files, such as one of events and one of stages.
    start_time : datetime.time, optional
        When the recording starts. A scoring with a clock of its own is moved onto the recording's.
        By default, times are counted from the scoring's own start.
    duration_s : float, optional
        The recording's length in seconds. It ends a last stage that has no length, and a scoring
        of another length gets a note.
    start_date : datetime.date, optional
        The day on which the recording starts. A scoring of another night is then refused.
    names : mapping, str or path-like, optional
        What the names in ``Scoring.unknown`` mean, as in ``{"Event B": "hypopnea"}``, or a CSV file
        with the columns name and meaning. A meaning is ``obstructive``, ``central``, ``mixed``,
        ``apnea``, ``hypopnea``, ``W``, ``N1``, ``N2``, ``N3``, ``REM``, ``sleep``, or ``other`` for
        what does not count.

    Returns
    -------
    Scoring
        Its ``ahi`` is None without sleep stages, and while any name is unknown.

    Raises
    ------
    RecordingError
        If a file is no scoring, is damaged, or is of another night. The message says what to do.
    """
    given = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    recording = RecordingClock(Start(start_time, (start_date,) if start_date else ()), duration_s)
    return read_onto(recording, given, by_answer_key(names or {}))


def read_onto(recording: RecordingClock, paths: list[Path], answers: dict[str, str]) -> Scoring:
    """``answers`` are by ``answer_key``."""
    if not paths:
        raise RecordingError("No file was given. Choose the laboratory's scoring.")
    files = list(dict.fromkeys(file for path in paths for file in _with_siblings(path)))
    sheets = []
    for file in files:
        with _faults_named(file, among_others=len(files) > 1):
            sheet = _read_sheet(file, recording.zone)
            if sheet.format == public_forms.EVENT_LIST and recording.start.time is None:
                recording = replace(recording, start=Start(_start_beside(file)))
        if not sheet.marks:
            unused = Note("file-unused", f"{isolated(file.name)} holds no events or stages.")
            sheet = replace(sheet, notes=(*sheet.notes, unused))
        sheets.append(sheet)
    scoring = count_scoring(timeline.place(sheets, recording), recording.duration_s, answers)
    scoring = replace(scoring, start_date=timeline.start_date_of(sheets, recording))
    return replace(scoring, notes=(*scoring.notes, *timeline.length_notes(scoring, recording)))


def is_scoring(path: Path) -> bool:
    """Whether a file begins as a scoring does, and is no recording."""
    if path.name.endswith(public_forms.ENDINGS):
        return True
    with path.open("rb") as file:
        start = file.read(2**13)
    try:
        if is_edf(start):
            return not holds_signals(path)
        text = decode(start)
        if text.lstrip().startswith("<"):
            return any(tag in text for tag in xml_files.READERS)
        return public_forms.is_event_list(text) or is_event_table(text)
    except RecordingError:
        return False


@contextmanager
def _faults_named(file: Path, among_others: bool) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RecordingError(f"{isolated(file.name)} cannot be read: {error.strerror}.") from error
    except RecordingError as error:
        if among_others:
            raise RecordingError(f"{isolated(file.name)}: {error}") from error
        raise


def _record_name(path: Path) -> str | None:
    endings = (*public_forms.ENDINGS, ".hea", ".rec")
    return next((path.name.removesuffix(end) for end in endings if path.name.endswith(end)), None)


def _with_siblings(path: Path) -> list[Path]:
    """The public databases keep a night's scoring in files that are named after its record."""
    record = _record_name(path)
    if not record or path.suffix in (".apn", ".st") or not path.is_file():
        return [path]
    siblings = [path.with_name(record + ending) for ending in public_forms.ENDINGS]
    return [sibling for sibling in siblings if sibling.is_file()] or [path]


def _read_sheet(path: Path, zone: tzinfo | None) -> Sheet:
    with path.open("rb") as file:
        if is_edf(file.read(256)):
            return read_edf_annotations(path)
    if not path.stat().st_size:
        raise RecordingError("The file is empty. Copy or export it again.")
    if path.stat().st_size > LARGEST_FILE_BYTES:
        raise RecordingError("The file is too large to be a scoring. Choose the scoring's file.")
    if path.suffix.lower() == ".apn":
        return public_forms.read_minute_labels(path)
    if path.suffix.lower() == ".st":
        return public_forms.read_epoch_marks(path)
    text = decode(path.read_bytes())
    if text.lstrip().startswith("<"):
        return xml_files.read_xml(text, zone)
    if public_forms.is_event_list(text):
        return public_forms.read_event_list(text)
    if path.name.endswith("_stage.txt") and re.match(r"\s*[0-9]\s*(\n|\r|$)", text):
        return public_forms.read_stage_list(text)
    return read_event_table(text, zone)


def _start_beside(path: Path) -> time:
    for suffix in (".rec", ".hea", ".edf"):
        recording = path.with_name(f"{_record_name(path) or path.stem}{suffix}")
        if recording.is_file() and (start_time := read_header(recording).start_time):
            return start_time
    raise RecordingError(
        "The events are listed by the time of day, and the recording's start is not known. "
        "Keep the file beside its recording."
    )
