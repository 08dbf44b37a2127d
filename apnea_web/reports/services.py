"""Signing a report, and reopening it for an amendment."""

from collections.abc import Collection
from uuid import UUID

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, check
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.reports import amending
from apnea_web.reports.documents import compose
from apnea_web.reports.models import Report
from apnea_web.storage import checksum
from apnea_web.studies.identity import identity_of
from apnea_web.studies.models import NOT_BEING_AMENDED, NOT_READY, Study
from apnea_web.studies.outcome import lock_for_change, refresh_outcome, require_result
from apnea_web.studies.verdict import HEADLINES


@transaction.atomic
def sign(
    *,
    study_id: UUID,
    actor: User,
    revision: int,
    interpretation: str,
    conclusion: str,
    is_confirmed: bool = False,
    acknowledged: Collection[str] = (),
) -> Report:
    """``revision`` is the one that the physician had on the screen. A conclusion against the
    findings needs ``is_confirmed``. ``acknowledged`` must hold the key of each open alert."""
    check(actor, Right.SIGN)
    study = lock_for_change(study_id)
    if study.is_pending:
        raise Refused("This study is being analysed again. Review the new result, then sign.")
    if study.revision != revision:
        raise Refused(
            "The study has changed since you opened it, so nothing was signed. Check the findings "
            "as they are now, then sign again."
        )
    result, verdict = require_result(study), study.verdict
    if unread := [alert.title for alert in verdict.alerts if alert.key not in acknowledged]:
        raise Refused(f"Nothing was signed. Acknowledge each alert first: {'; '.join(unread)}.")
    if conclusion != verdict.decision and not is_confirmed:
        raise Refused(
            f"Nothing was signed. You conclude “{HEADLINES[conclusion]}”, and the findings say "
            f"“{verdict.decision_headline}”. Confirm that you sign against them."
        )
    report = draft_report(study, actor, interpretation, conclusion)
    report.signed_at, report.result = timezone.now(), result.to_dict()
    document = compose(study, result, report)
    content = ContentFile(document.pdf())
    if document.font_complaint:
        raise Refused(f"Nothing was signed. {document.font_complaint}")
    report.pdf_sha256 = checksum(content)
    report.pdf_storage_name = default_storage.save(
        f"{study.storage_prefix}/reports/{report.version}.pdf", content
    )
    report.save()
    study.change(signed_report=report, **NOT_BEING_AMENDED, **NOT_READY)
    refresh_outcome(study)
    against = ", against the findings" if conclusion != verdict.decision else ""
    audit.record(actor, audit.Action.SIGNED, study, f"Version {report.version}{against}")
    return report


def draft_report(study: Study, physician: User, interpretation: str, conclusion: str) -> Report:
    """The study's next report, neither signed nor saved."""
    return Report(
        study=study,
        patient=study.patient,
        identity=identity_of(study.patient),
        verdict=study.beside_other_nights(study.own_verdict.signed_as(conclusion)).to_stored(),
        version=(study.reports.aggregate(last=Max("version"))["last"] or 0) + 1,
        amendment_reason=study.amendment_reason,
        interpretation=interpretation,
        conclusion=conclusion,
        signed_by=physician,
        signer_name=physician.display_name,
    )


@transaction.atomic
def start_amendment(*, study_id: UUID, actor: User, reason: str) -> None:
    """The signed report stays; the study can be changed, and signed again."""
    check(actor, Right.SIGN)
    study = Study.objects.select_for_update().get(pk=study_id)
    if not study.is_signed:
        raise Refused("This study is not signed, so it can be changed as it is.")
    study.change(
        signed_report=None,
        amended_report=study.signed_report,
        amendment_reason=reason,
        before_amendment=amending.state_of(study),
    )
    refresh_outcome(study)
    audit.record(actor, audit.Action.CHANGED, study, "Amendment started")


@transaction.atomic
def cancel_amendment(*, study_id: UUID, actor: User) -> None:
    """The study is signed again as it was, and what was changed in the amendment is undone."""
    check(actor, Right.SIGN)
    study = lock_for_change(study_id)
    if study.amended_report is None:
        raise Refused("This study is not being amended.")
    if study.is_pending:
        raise Refused("This study is being analysed. Wait for that to finish.")
    if not study.before_amendment:
        raise Refused(
            "This amendment was started in an earlier release, which did not keep what it would "
            "take to cancel it. Sign the study again."
        )
    amending.bring_back(study, study.before_amendment, actor)
    study.change(signed_report=study.amended_report, **NOT_BEING_AMENDED, **NOT_READY)
    refresh_outcome(study)
    audit.record(actor, audit.Action.CHANGED, study, "Amendment cancelled")
