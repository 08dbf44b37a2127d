import hashlib
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST, require_safe

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.idle import background
from apnea_web.studies.models import Study
from apnea_web.worklist.forms import WorklistForm
from apnea_web.worklist.selection import DEFAULT_SORT

STUDIES_PER_PAGE = 25
# Each heading, and the sort that a first click on it asks for.
_COLUMNS = {
    "Patient": "patient",
    "Night": "-night",
    "Status": "status",
    "Finding": "finding",
    "AHI estimate": "-ahi",
    "Uploaded": "-uploaded",
}


@requires(Right.WORK)
@require_safe
def home(request: SignedInRequest) -> HttpResponse:
    # The address keeps the filters, but never a search: that names a patient.
    asked = request.GET.copy()
    asked.pop("search", None)
    audit.record(request.user, audit.Action.VIEWED, Study)
    return render(request, "worklist/home.html", _listing(asked))


@background
@requires(Right.WORK)
@require_POST
def rows(request: SignedInRequest) -> HttpResponse:
    """No content if the page already shows these rows, so that polling disturbs no reader."""
    listing = _listing(request.POST)
    if listing["digest"] == request.POST.get("shown"):
        return HttpResponse(status=204)
    return render(request, "worklist/results.html", listing)


def _listing(asked: QueryDict) -> dict[str, Any]:
    form = WorklistForm(asked)
    page = Paginator(form.studies(), STUDIES_PER_PAGE).get_page(asked.get("page"))
    context = {
        "page": page,
        "columns": _columns(form.cleaned_data.get("sort") or DEFAULT_SORT),
        "is_first_use": not page.paginator.count and not Study.objects.exists(),
    }
    table = render_to_string("worklist/table.html", context)
    digest = hashlib.sha256(table.encode()).hexdigest()
    return context | {"form": form, "table": table, "digest": digest}


def _columns(sort: str) -> list[dict[str, str]]:
    columns = []
    for title, first_sort in _COLUMNS.items():
        key = first_sort.removeprefix("-")
        order, next_sort = {key: ("ascending", f"-{key}"), f"-{key}": ("descending", key)}.get(
            sort, ("", first_sort)
        )
        columns.append({"title": title, "key": key, "order": order, "next_sort": next_sort})
    return columns
