"""A study's PDF: the stored one once it is signed, else a preliminary one made now."""

from functools import partial

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from analysis.scoring import Result
from apnea_web.accounts.models import Clinic
from apnea_web.dates import format_date, format_moment
from apnea_web.errors import Refused
from apnea_web.reports.clock import NightClock
from apnea_web.reports.models import Report
from apnea_web.reports.pdf.content import Details, Pdf, Signature, build_pdf
from apnea_web.storage import checksum
from apnea_web.studies.identity import study_warnings
from apnea_web.studies.models import Edit, Study
from apnea_web.studies.outcome import age_at_study, automatic_result, require_result
from apnea_web.studies.signal_store import read_excerpt


def current_pdf(study: Study) -> bytes:
    if study.signed_report:
        return stored_pdf(study.signed_report)
    return render_pdf(study, require_result(study)).content


def stored_pdf(report: Report) -> bytes:
    with default_storage.open(report.pdf_storage_name) as stored:
        content = stored.read()
    if checksum(ContentFile(content)) != report.pdf_sha256:
        raise Refused(
            "The stored report no longer matches its checksum. Ask your administrator to restore "
            "it from a backup."
        )
    return content


def render_pdf(study: Study, result: Result, report: Report | None = None) -> Pdf:
    """With ``report``, the signed form."""
    patient, clinic, clock = study.patient, Clinic.current(), NightClock.of(result)
    edits = study.edits.filter(undone_at=None).select_related("author")
    corrections = [f"{describe_edit(edit, clock)} ({edit.author.display_name})" for edit in edits]
    details = Details(
        patient=patient.display_name,
        record_number=patient.record_number,
        demographics=describe_demographics(study),
        clinic=clinic.name,
        paper=clinic.paper,
        made_at=timezone.localtime(report.signed_at if report else None),
        is_simulated=study.is_simulated,
        warnings=study_warnings(study),
        corrections=corrections,
        automatic=automatic_result(study) if corrections else None,
        signature=_signature(report) if report else None,
    )
    return build_pdf(result, details, partial(read_excerpt, study.signals_prefix))


def describe_demographics(study: Study) -> str:
    patient = study.patient
    sex = "sex not stated" if patient.sex == patient.Sex.UNKNOWN else patient.sex
    return f"{format_date(patient.birth_date)} ({age_at_study(study)} years), {sex}"


def describe_edit(edit: Edit, clock: NightClock) -> str:
    start = clock.at(edit.first_minute * 60)
    if edit.is_lights:
        return f"{edit.get_kind_display()} at {start}"
    count = edit.last_minute - edit.first_minute + 1
    end = clock.at((edit.last_minute + 1) * 60)
    return f"{edit.get_kind_display()}: {start} to {end}, {count} min"


def _signature(report: Report) -> Signature:
    return Signature(
        physician=report.signed_by.display_name,
        signed_at=format_moment(timezone.localtime(report.signed_at)),
        conclusion=report.get_conclusion_display(),
        interpretation=report.interpretation,
        version=report.version,
        amendment_reason=report.amendment_reason,
    )
