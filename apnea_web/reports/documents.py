"""A study's PDF: the stored one once it is signed, else a preliminary one made now."""

from functools import partial

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from analysis.scoring import Result
from apnea_web.accounts.logo import read_logo
from apnea_web.accounts.models import Clinic
from apnea_web.dates import format_moment
from apnea_web.errors import Refused
from apnea_web.references.lookup import reference_of
from apnea_web.reports import presentation
from apnea_web.reports.clock import NightClock
from apnea_web.reports.corrections import summarise_edits
from apnea_web.reports.models import Report
from apnea_web.reports.nights import night_groups
from apnea_web.reports.pdf.content import report_content
from apnea_web.reports.pdf.details import Details, Letterhead, Signature
from apnea_web.reports.pdf.night_chart import Laboratory
from apnea_web.reports.pdf.typesetting import Document
from apnea_web.storage import checksum
from apnea_web.studies.earlier_model import model_notice
from apnea_web.studies.identity import study_warnings
from apnea_web.studies.lookup import other_nights
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result
from apnea_web.studies.signal_store import read_excerpt, read_overview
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
    edits = list(study.edits.filter(undone_at=None).select_related("author"))
    uncorrected = presentation.result_before_review(study)
    details = Details(
        patient=patient.display_name,
        record_number=patient.record_number,
        demographics=presentation.describe_demographics(study),
        referral=presentation.describe_referral(study),
        clinic=Letterhead(clinic.name, clinic.address, read_logo(clinic)),
        paper=clinic.paper,
        made_at=timezone.localtime(report.signed_at if report else None),
        is_simulated=study.is_simulated,
        warnings=[*study_warnings(study), presentation.clock_warning(study), model_notice(study)],
        corrections=summarise_edits(edits, uncorrected, clock) if uncorrected else [],
        other_nights=night_groups(*other_nights(study)),
        are_lights_set=presentation.are_lights_set(study),
        uncorrected=presentation.verdict_before_corrections(study, uncorrected),
        laboratory=laboratory_of(study),
        signature=_signature(report) if report else None,
    )
    verdict = Verdict.from_stored(report.verdict) if report else study.verdict
    try:
        prefix = study.signals_prefix
        signals = partial(read_excerpt, prefix), read_overview(prefix).edr
        return Document(report_content(result, verdict, details, *signals))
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
        warnings=tuple(reference.warnings),
    )


def _signature(report: Report) -> Signature:
    signed_at = report.signed_at and timezone.localtime(report.signed_at)
    return Signature(
        physician=report.signer_name,
        credentials=report.signed_by.credentials,
        signed_at=format_moment(signed_at, with_zone=True) if signed_at else None,
        interpretation=report.interpretation,
        version=report.version,
        amendment_reason=report.amendment_reason,
    )
