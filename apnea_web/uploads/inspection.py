"""Learning what an upload holds, saying it, and telling which uploads make one night."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from analysis.recording import Outline, RecordingError, group_nights
from apnea_web import bounded
from apnea_web.accounts.models import Clinic
from apnea_web.dates import format_moment
from apnea_web.errors import Refused
from apnea_web.uploads.chunks import Assembly
from apnea_web.uploads.contents import Contents, read_contents
from apnea_web.uploads.models import Inspection, Upload

_KINDS = {"ecg": "ECG", "beats": "RR intervals", "oximeter": "Oximeter", "unknown": "No named ECG"}


def answers_in(options: Mapping[str, str | None]) -> dict[str, str]:
    """What the user says of the files, among an analysis's options."""
    return {key: value for key in ("rate", "channel") if (value := options.get(key))}


def is_inspected(upload: Upload, answers: Mapping[str, str]) -> bool:
    return upload.inspection is not None and upload.inspection.answers == answers


def contents_of(paths: Sequence[Path], answers: Mapping[str, str]) -> Contents:
    try:
        return bounded.call(read_contents, list(paths), dict(answers), Clinic.current().zone)
    except RecordingError as error:
        return Contents(refusal=str(error))


def inspect(upload: Upload, assembly: Assembly, answers: Mapping[str, str]) -> None:
    contents = contents_of(assembly.paths, answers)
    # With another answer, it may yet be read.
    if contents.refusal and answers:
        raise Refused(contents.refusal)
    upload.keep_inspection(Inspection(dict(answers), assembly.checksums, contents))


def describe(outline: Outline | None) -> str:
    """Such as "ECG, 7 h 52 min from 14 Mar 2024, 23:10"."""
    if outline is None:
        return ""
    hours, minutes = divmod(round(outline.duration_s / 60), 60)
    length = f"{hours} h {minutes} min" if hours else f"{minutes} min"
    length = f"{outline.duration_s:.0f} s" if outline.duration_s < 120 else length
    since = f" from {format_moment(outline.start)}" if outline.start else ""
    return f"{_KINDS[outline.kind]}, {length}{since}"


def nights_among(uploads: Sequence[Upload], patients: Sequence[str]) -> list[list[int]]:
    """Each night's uploads, by their place: the heart's first. Two patients never share one."""
    pairs = zip(uploads, patients, strict=True)
    return group_nights([replace(u.contents.outline or Outline(), owner=p) for u, p in pairs])
