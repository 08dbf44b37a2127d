from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.audit.search import AuditSearchForm, describe

ENTRIES_PER_PAGE = 50


@requires(Right.ADMINISTER)
@require_http_methods(["GET", "POST"])
def log(request: SignedInRequest) -> HttpResponse:
    form = AuditSearchForm(request.POST)
    page = Paginator(form.entries(), ENTRIES_PER_PAGE).get_page(request.POST.get("page"))
    context = {"form": form, "page": page, "lines": describe(list(page))}
    return render(request, "audit/rows.html" if request.htmx else "audit/log.html", context)
