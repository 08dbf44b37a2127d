"""Which studies a list shows, and in what order."""

from django.db.models import Case, F, QuerySet, Value, When
from django.db.models.functions import Coalesce, NullIf, TruncDate

from apnea_web.patients.search import matching
from apnea_web.studies.models import Status, Study

STATES = {
    "analysing": "Analysing",
    "failed": "Failed",
    "to-review": "To review",
    "signed": "Signed",
}
#: A leading minus reverses one.
SORTS = {
    "patient": "patient__search_text",
    "night": "night",
    "status": "state",
    "finding": "finding",
    "ahi": "ahi",
    "uploaded": "created_at",
}
DEFAULT_SORT = "-uploaded"


def select_studies(
    *, search: str = "", status: str = "", finding: str = "", sort: str = ""
) -> QuerySet[Study]:
    """One query, without any result's JSON.

    Each study also has ``state`` (a key of ``STATES``), ``night`` (its date) and ``finding``: the
    physician's conclusion once signed, else the reviewed decision, else None.
    """
    studies = (
        Study.objects.filter(matching(search, through="patient__"))
        .select_related("patient", "latest_analysis")
        .defer("header", "latest_analysis__result", "latest_analysis__signals_prefix")
        .annotate(
            night=Coalesce("recorded_on", TruncDate("created_at")),
            finding=Coalesce("signed_report__conclusion", NullIf("decision", Value(""))),
            state=Case(
                When(signed_report__isnull=False, then=Value("signed")),
                When(latest_analysis__status=Status.DONE, then=Value("to-review")),
                When(latest_analysis__status=Status.FAILED, then=Value("failed")),
                default=Value("analysing"),
            ),
        )
    )
    if status:
        studies = studies.filter(state=status)
    if finding:
        studies = studies.filter(finding=finding)

    sort = sort or DEFAULT_SORT
    column = F(SORTS[sort.removeprefix("-")])
    direction = column.desc if sort.startswith("-") else column.asc
    return studies.order_by(direction(nulls_last=True), "-created_at", "pk")
