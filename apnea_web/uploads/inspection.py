"""What an upload holds, what it leaves open, and which uploads make one night."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from analysis.recording import MissingDetailError, Outline, group_nights, read_outline
from apnea_web.accounts.models import Clinic
from apnea_web.dates import format_moment
from apnea_web.studies.header import header_to_json
from apnea_web.uploads.chunks import Assembly
from apnea_web.uploads.models import Upload

_KINDS = {"ecg": "ECG", "beats": "RR intervals", "oximeter": "Oximeter", "unknown": "No named ECG"}


def answers_in(options: Mapping[str, str | None]) -> dict[str, str]:
    """What the user says of the files, among an analysis's options."""
    return {key: value for key in ("rate", "channel") if (value := options.get(key))}


def is_inspected(upload: Upload, answers: Mapping[str, str]) -> bool:
    return upload.findings.get("answers") == answers


def inspect(upload: Upload, assembly: Assembly, answers: Mapping[str, str]) -> None:
    """Raises RecordingError for files that no answer can make readable."""
    findings: dict[str, Any] = {"answers": dict(answers), "checksums": assembly.checksums}
    fs = float(answers["rate"]) if "rate" in answers else None
    try:
        header, outline = read_outline(
            assembly.paths, answers.get("channel"), fs, Clinic.current().zone
        )
    except MissingDetailError as error:
        upload.header, findings["question"] = {}, error.to_dict()
    else:
        upload.header, findings["outline"] = header_to_json(header), outline.to_dict()
    upload.sha256, upload.findings = assembly.sha256, findings
    unfinished = Upload.objects.filter(pk=upload.pk, study=None)
    unfinished.update(header=upload.header, sha256=upload.sha256, findings=findings)


def outline_of(upload: Upload) -> Outline:
    stored = upload.findings.get("outline")
    return Outline.from_dict(stored) if stored else Outline()


def is_oximeter_alone(upload: Upload) -> bool:
    return bool(upload.header.get("format") == "oximeter")


def describe(upload: Upload) -> str:
    """Such as "ECG, 7 h 52 min from 14 Mar 2024, 23:10"."""
    if "outline" not in upload.findings:
        return ""
    outline = outline_of(upload)
    hours, minutes = divmod(round(outline.duration_s / 60), 60)
    length = f"{hours} h {minutes} min" if hours else f"{minutes} min"
    length = f"{outline.duration_s:.0f} s" if outline.duration_s < 120 else length
    start = outline.start
    since = f" from {format_moment(start)}" if start else ""
    return f"{_KINDS[outline.kind]}, {length}{since}"


def nights_among(uploads: Sequence[Upload], patients: Sequence[str]) -> list[list[int]]:
    """Each night's uploads, by their place: the heart's first. Two patients never share one."""
    pairs = zip(uploads, patients, strict=True)
    return group_nights([replace(outline_of(upload), owner=patient) for upload, patient in pairs])
