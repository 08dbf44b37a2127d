"""Studies that the clinic's default model did not analyse, and analysing them again."""

from contextlib import suppress

from django.db.models import Q, QuerySet

from apnea_web.accounts.access import Right, check
from apnea_web.accounts.models import User
from apnea_web.errors import Refused
from apnea_web.studies.default_model import default_model
from apnea_web.studies.models import Status, Study
from apnea_web.studies.outdated import refresh_outdated
from apnea_web.studies.services import analyse_again

NOTICE = "This night was analysed by an earlier model, not by the one that the clinic now uses."


def by_earlier_model() -> Q:
    """A paper's model was chosen on purpose, and has its own notice."""
    is_clinical = ~Q(conclusion="") & Q(stored_verdict__research_model="")
    return is_clinical & ~Q(stored_verdict__model_sha256=default_model().sha256)


def model_notice(study: Study) -> str:
    """Empty unless an earlier model gave the study's result."""
    return NOTICE if Study.objects.filter(by_earlier_model(), pk=study.pk).exists() else ""


def to_analyse_again() -> QuerySet[Study]:
    """Those on which no signed report stands, and that are not being analysed."""
    refresh_outdated()
    unsigned = Study.objects.filter(by_earlier_model(), signed_report=None, amended_report=None)
    return unsigned.filter(latest_analysis__status__in=(Status.DONE, Status.FAILED))


def analyse_all_again(*, actor: User) -> int:
    """With the default model, and each one's other options. Returns how many were queued."""
    check(actor, Right.ADMINISTER)
    count = 0
    chosen = to_analyse_again().order_by("-is_urgent", "-created_at")
    for study_id, options in list(chosen.values_list("pk", "current_analysis__options")):
        options.pop("model", None)
        # One that was signed, voided or erased meanwhile is passed over.
        with suppress(Refused, Study.DoesNotExist):
            analyse_again(study_id=study_id, actor=actor, options=options)
            count += 1
    return count
