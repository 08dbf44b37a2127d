"""From a path to a scoring."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from pathlib import Path

from analysis.datasets.lab_scoring import public_forms
from analysis.datasets.lab_scoring.contents import Scoring, Sheet, seconds_between
from analysis.datasets.lab_scoring.counting import count_scoring
from analysis.datasets.lab_scoring.edf_annotations import holds_signals, read_edf_annotations
from analysis.datasets.lab_scoring.event_table import is_event_table, read_event_table
from analysis.datasets.lab_scoring.xml_files import ROOT_TAGS, read_xml
from analysis.notes import Note
from analysis.recording import RecordingError, read_header
from analysis.recording.formats.edf.header import is_edf
from analysis.recording.text import decode

#: Of any file but an EDF, which can hold the signals too.
LARGEST_FILE_BYTES = 2**25

AnyPath = str | os.PathLike[str]


def read_scoring(
    path: AnyPath | Sequence[AnyPath],
    *,
    start_time: time | None = None,
    duration_s: float | None = None,
) -> Scoring:
    """Read a laboratory's scoring of one night, from one file or from several.

    It can be EDF+ annotations, XML of NSRR or Profusion, Sleepware RML, a CSV of events, or the
    files of Apnea-ECG, slpdb or ucddb. ``start_time`` and ``duration_s`` are the recording's: they
    place times of day, and end a last stage that has no length. Raises RecordingError with the
    cause and what to do.
    """
    given = [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]
    if not given:
        raise RecordingError("No file was given. Choose the laboratory's scoring.")
    sheets = []
    for file in dict.fromkeys(file for each in given for file in _with_siblings(each)):
        try:
            sheets.append(_on_clock(_read_sheet(file, start_time), start_time))
        except OSError as error:
            raise RecordingError(f"{file.name} cannot be read: {error.strerror}.") from error
    return count_scoring(sheets, duration_s)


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
            return any(tag in text for tag in ROOT_TAGS)
        return public_forms.is_event_list(text) or is_event_table(text)
    except RecordingError:
        return False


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


def _read_sheet(path: Path, start_time: time | None) -> Sheet:
    with path.open("rb") as file:
        if is_edf(file.read(256)):
            return read_edf_annotations(path)
    if path.stat().st_size > LARGEST_FILE_BYTES:
        raise RecordingError(
            f"{path.name} is too large to be a scoring. Choose the scoring's file."
        )
    if path.suffix.lower() == ".apn":
        return public_forms.read_minute_labels(path)
    if path.suffix.lower() == ".st":
        return public_forms.read_epoch_marks(path)
    text = decode(path.read_bytes())
    if text.lstrip().startswith("<"):
        return read_xml(text)
    if public_forms.is_event_list(text):
        return public_forms.read_event_list(text, start_time or _start_beside(path))
    if path.name.endswith("_stage.txt") and text.lstrip()[:1].isdecimal():
        return public_forms.read_stage_list(text)
    return read_event_table(text, start_time)


def _start_beside(path: Path) -> time | None:
    for suffix in (".rec", ".hea", ".edf"):
        recording = path.with_name(f"{_record_name(path) or path.stem}{suffix}")
        if recording.is_file():
            return read_header(recording).start_time
    return None


def _on_clock(sheet: Sheet, start_time: time | None) -> Sheet:
    """Moves the marks of a file that starts at another time than the recording."""
    if start_time is None or sheet.start_time is None:
        return sheet
    shift_s = seconds_between(start_time, sheet.start_time)
    if abs(shift_s) < 1:
        return sheet
    text = (
        f"The scoring starts at {sheet.start_time:%X} and the recording at {start_time:%X}. They "
        "were aligned by these clocks."
    )
    return replace(
        sheet,
        marks=[mark._replace(start_s=mark.start_s + shift_s) for mark in sheet.marks],
        notes=(*sheet.notes, Note("aligned-by-clock", text)),
    )
