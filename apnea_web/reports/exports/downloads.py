"""Each export by its name, and the response that hands it out."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from analysis.scoring import Result
from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.errors import NotFound
from apnea_web.patients.models import Patient
from apnea_web.reports.documents import current_pdf, stored_pdf
from apnea_web.reports.exports import fhir, labels, spreadsheet
from apnea_web.reports.exports.result_json import result_json
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result

_CSV = "text/csv; charset=utf-8"
_BINARY = "application/octet-stream"
_PDF = "application/pdf"
_LONGEST_NUMBER = 40


@dataclass(frozen=True)
class Export:
    title: str
    content_type: str
    build: Callable[[Study], bytes]


def _of_result(build: Callable[[Result, bool], bytes]) -> Callable[[Study], bytes]:
    return lambda study: build(require_standing_result(study), study.is_simulated)


def _as_json(build: Callable[[Study], Any]) -> Callable[[Study], bytes]:
    return lambda study: json.dumps(build(study), indent=1, allow_nan=False).encode()


#: By the name that ends the download's address.
EXPORTS = {
    "report.pdf": Export("Report (PDF)", _PDF, current_pdf),
    "summary.csv": Export("Summary (CSV)", _CSV, spreadsheet.summary_csv),
    "nights.csv": Export("Each night (CSV)", _CSV, spreadsheet.nights_csv),
    "minutes.csv": Export("Minutes (CSV)", _CSV, spreadsheet.minutes_csv),
    "events.csv": Export("Events (CSV)", _CSV, spreadsheet.events_csv),
    "result.json": Export("Result (JSON)", "application/json", _as_json(result_json)),
    "labels.apn": Export("Labels (WFDB .apn)", _BINARY, _of_result(labels.wfdb_annotations)),
    "labels.edf": Export("Labels (EDF+ annotations)", _BINARY, _of_result(labels.edf_annotations)),
    "fhir.json": Export("FHIR R4 bundle", "application/fhir+json", _as_json(fhir.bundle)),
}


def export_study(*, study: Study, actor: User, name: str) -> HttpResponse:
    if name not in EXPORTS:
        raise NotFound
    export = EXPORTS[name]
    return _download(export.build(study), export.content_type, name, actor, study, study.patient)


def export_signed_report(*, study: Study, actor: User, version: int) -> HttpResponse:
    """Also one that was signed for another patient before the study was moved."""
    report = study.reports.defer("result").filter(version=version).first()
    if report is None or report.patient is None:
        raise NotFound
    name = f"{'withdrawn-' * (report.patient != study.patient)}report-{version}.pdf"
    return _download(stored_pdf(report), _PDF, name, actor, study, report.patient)


def _download(
    content: bytes, content_type: str, name: str, actor: User, study: Study, patient: Patient
) -> HttpResponse:
    audit.record(actor, audit.Action.EXPORTED, study, name)
    name = f"{_file_stem(study, patient)}-{name}"
    disposition = content_disposition_header(as_attachment=True, filename=name) or ""
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})


def _file_stem(study: Study, patient: Patient) -> str:
    """The record number and the night. No name: it would stay in the browser's downloads."""
    number = "-".join(re.findall(r"[^\W_]+", patient.record_number))[:_LONGEST_NUMBER]
    night = study.recorded_on.isoformat() if study.recorded_on else f"undated-{study.pk.hex[:8]}"
    is_unmarked = study.is_simulated and not number.lower().startswith("simulated")
    return "-".join(filter(None, ("simulated" * is_unmarked, number, night)))
