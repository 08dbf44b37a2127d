"""Which studies a list shows, and in what order."""

from collections.abc import Iterable
from uuid import UUID

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce, TruncDate

from apnea_web.patients.search import matching
from apnea_web.studies.earlier_model import by_earlier_model
from apnea_web.studies.lookup import signing_queue
from apnea_web.studies.models import Status, Study
from apnea_web.studies.outdated import refresh_outdated
from apnea_web.studies.verdict.other_nights import OPPOSITES

STATES = {
    "analysing": "Analysing",
    "failed": "Failed",
    "to-review": "To review",
    "ready": "Ready to sign",
    "signed": "Signed",
    "voided": "Voided",
}
#: A leading minus reverses one.
SORTS = {
    "patient": "patient__search_text",
    "night": "night",
    "status": "state",
    "finding": "conclusion",
    "ahi": "ahi",
    "uploaded": "created_at",
    "waiting": "ready_at",
}


def default_sort(status: str) -> str:
    """The physician's queue starts with the longest wait, any other list with the newest."""
    return "waiting" if status == "ready" else "-uploaded"


def select_keys(
    *, search: str = "", status: str = "", finding: str = "", sort: str = ""
) -> QuerySet[Study, UUID]:
    """The ids of the studies that match, in order. Voided ones only if they are asked for.
    Unless a sort is chosen, the urgent ones come first.

    Ids, because the database sorts whatever is selected: whole rows make a late page slow.
    """
    refresh_outdated()
    studies = Study.objects.filter(
        matching(search, through="patient__"), voided_at__isnull=status != "voided"
    )
    first = () if sort else ("-is_urgent",)
    sort = sort or default_sort(status)
    name = SORTS[sort.removeprefix("-")]
    # Each only where it is used, since it stays a join even then.
    if status or name == "state":
        studies = studies.alias(state=_state())
    if name == "night":
        studies = studies.alias(night=Coalesce("recorded_on", TruncDate("created_at")))
    if status:
        studies = studies.filter(Q(state=status))
    if finding:
        studies = studies.filter(conclusion=finding)
    direction = F(name).desc if sort.startswith("-") else F(name).asc
    ordered = studies.order_by(*first, direction(nulls_last=True), "-created_at", "pk")
    return ordered.values_list("pk", flat=True)


def listed_studies() -> QuerySet[Study]:
    """With what a row shows, and ``state``: a key of ``STATES``. No result's JSON is read."""
    refresh_outdated()
    is_earlier = Case(When(by_earlier_model(), then=True), default=False)
    differing = Study.objects.filter(
        patient=OuterRef("patient"), on_treatment=OuterRef("on_treatment"), conclusion__in=OPPOSITES
    ).exclude(conclusion=OuterRef("conclusion"))
    return (
        Study.objects.select_related("patient", "latest_analysis", "ready_by")
        .defer("header", "latest_analysis__result", "latest_analysis__signals_prefix")
        .annotate(has_differing_night=Exists(differing))
        .annotate(state=_state(), is_of_earlier_model=is_earlier)
    )


def fetch(keys: Iterable[UUID]) -> list[Study]:
    """In the order of the keys, without any that has been erased meanwhile."""
    keys = list(keys)
    found = listed_studies().in_bulk(keys)
    return [found[key] for key in keys if key in found]


def _state() -> Case:
    return Case(
        When(voided_at__isnull=False, then=Value("voided")),
        When(signed_report__isnull=False, then=Value("signed")),
        When(pk__in=signing_queue().values("pk"), then=Value("ready")),
        When(latest_analysis__status=Status.DONE, then=Value("to-review")),
        When(latest_analysis__status=Status.FAILED, then=Value("failed")),
        default=Value("analysing"),
    )
