import hashlib
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.template.loader import render_to_string
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.idle import background
from apnea_web.studies import earlier_model
from apnea_web.studies.listing import default_sort, fetch
from apnea_web.studies.lookup import signing_queue
from apnea_web.studies.models import Study
from apnea_web.worklist.forms import WorklistForm
from apnea_web.worklist.spreadsheet import worklist_download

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


@requires(Right.WORK)
@require_POST
def export(request: SignedInRequest) -> StreamingHttpResponse:
    return worklist_download(keys=WorklistForm(request.POST).study_keys(), actor=request.user)


@requires(Right.ADMINISTER)
@require_http_methods(["GET", "POST"])
def analyse_again(request: SignedInRequest) -> HttpResponse:
    if request.method == "POST":
        count = earlier_model.analyse_all_again(actor=request.user)
        messages.success(request, f"{count} stud{pluralize(count, 'y is,ies are')} queued.")
        return redirect("worklist:home")
    studies = earlier_model.to_analyse_again()
    context = {"count": studies.count(), "corrected_count": studies.exclude(corrections="").count()}
    return render(request, "worklist/earlier_model.html", context)


def _listing(asked: QueryDict) -> dict[str, Any]:
    form = WorklistForm(asked)
    page = Paginator(form.study_keys(), STUDIES_PER_PAGE).get_page(asked.get("page"))
    status = form.cleaned_data.get("status", "")
    context = {
        "page": page,
        "studies": fetch(page.object_list),
        "columns": _columns(form.cleaned_data.get("sort") or default_sort(status)),
        "is_whole_queue": status == "ready" and not {"search", "finding"} & set(form.changed_data),
        "is_first_use": not page.paginator.count and not Study.objects.exists(),
    }
    table = render_to_string("worklist/table.html", context)
    waiting = signing_queue().count()
    digest = hashlib.sha256(f"{waiting} {table}".encode()).hexdigest()
    return context | {"form": form, "table": table, "digest": digest, "queue_length": waiting}


def _columns(sort: str) -> list[dict[str, str]]:
    columns = []
    for title, first_sort in _COLUMNS.items():
        key = first_sort.removeprefix("-")
        order, next_sort = {key: ("ascending", f"-{key}"), f"-{key}": ("descending", key)}.get(
            sort, ("", first_sort)
        )
        columns.append({"title": title, "key": key, "order": order, "next_sort": next_sort})
    return columns
