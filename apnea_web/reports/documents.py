"""A study's PDF: the stored one once it is signed, else a preliminary one made now."""

from functools import partial

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from analysis.scoring import Result
from apnea_web.accounts.models import Clinic
from apnea_web.dates import format_moment
from apnea_web.errors import Refused
from apnea_web.references.lookup import reference_of
from apnea_web.reports import presentation
from apnea_web.reports.clock import NightClock
from apnea_web.reports.models import Report
from apnea_web.reports.pdf.content import Details, Signature, report_content
from apnea_web.reports.pdf.night_chart import Laboratory
from apnea_web.reports.pdf.typesetting import Document
from apnea_web.storage import checksum
from apnea_web.studies.identity import study_warnings
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result
from apnea_web.studies.signal_store import read_excerpt
from apnea_web.studies.verdict import Verdict

_RESTORE = "Ask your administrator to restore it from a backup."


class UnavailableFile(Refused):
    """A stored file is missing, or is not what was stored."""


def current_pdf(study: Study) -> bytes:
    if study.standing_report and not study.is_voided:
        return stored_pdf(study.standing_report)
    return compose(study, require_standing_result(study)).pdf()


def stored_pdf(report: Report) -> bytes:
    subject = f"The signed PDF (version {report.version})"
    try:
        with default_storage.open(report.pdf_storage_name) as stored:
            content = stored.read()
    except FileNotFoundError as error:
        raise UnavailableFile(f"{subject} is missing from the storage. {_RESTORE}") from error
    if checksum(ContentFile(content)) != report.pdf_sha256:
        raise UnavailableFile(f"{subject} no longer matches its checksum. {_RESTORE}")
    return content


def compose(study: Study, result: Result, report: Report | None = None) -> Document:
    """With ``report``, the signed form, or its preview while it has no time of signing."""
    patient, clinic, clock = study.patient, Clinic.current(), NightClock.of(result)
    edits = study.edits.filter(undone_at=None).select_related("author")
    details = Details(
        patient=patient.display_name,
        record_number=patient.record_number,
        demographics=presentation.describe_demographics(study),
        referral=presentation.describe_referral(study),
        clinic=clinic.name,
        paper=clinic.paper,
        made_at=timezone.localtime(report.signed_at if report else None),
        is_simulated=study.is_simulated,
        warnings=[*study_warnings(study), presentation.clock_warning(study)],
        corrections=[
            f"{presentation.describe_edit(edit, clock)} ({edit.author.display_name})"
            for edit in edits
        ],
        are_lights_set=presentation.are_lights_set(study),
        uncorrected=presentation.uncorrected_verdict(study),
        laboratory=laboratory_of(study),
        signature=_signature(report) if report else None,
    )
    verdict = Verdict.from_stored(report.verdict) if report else study.verdict
    try:
        return Document(
            report_content(result, verdict, details, partial(read_excerpt, study.signals_prefix))
        )
    except FileNotFoundError as error:
        raise UnavailableFile(
            "The stored signal, which the report draws, is missing. Analyse the study again, or "
            "ask your administrator to restore it from a backup."
        ) from error


def laboratory_of(study: Study) -> Laboratory | None:
    reference = reference_of(study)
    if reference is None:
        return None
    return Laboratory(
        reference.ahi,
        events=[(each["start_s"], each["end_s"], each["kind"]) for each in reference.events],
        stages=[(each["start_s"], each["end_s"], each["stage"]) for each in reference.stages],
    )


def _signature(report: Report) -> Signature:
    signed_at = report.signed_at and timezone.localtime(report.signed_at)
    return Signature(
        physician=report.signer_name,
        signed_at=format_moment(signed_at, with_zone=True) if signed_at else None,
        interpretation=report.interpretation,
        version=report.version,
        amendment_reason=report.amendment_reason,
    )
