from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.forms import Form
from django.http import Http404, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST
from django_htmx.http import reselect, reswap, retarget

from analysis.method_table import MethodError
from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.errors import Refused
from apnea_web.reports.clock import NightClock
from apnea_web.reports.presentation import study_context
from apnea_web.review import plot_data, services
from apnea_web.review.forms import (
    AlertForm,
    AnalyseAgainForm,
    EditForm,
    EventForm,
    LightsForm,
    StartForm,
    WindowForm,
)
from apnea_web.review.night_data import scoring_data
from apnea_web.review.page import changing_context, page_context, page_key
from apnea_web.studies import resolutions
from apnea_web.studies import services as study_services
from apnea_web.studies.lookup import get_study
from apnea_web.studies.models import Stage, Study
from apnea_web.studies.outcome import require_result

_LONG_WAIT = timedelta(minutes=1)
_SIGNALS_LOST = (
    "The stored signals of this analysis are missing. Analyse the study again, or ask your "
    "administrator to restore them from a backup."
)
#: The templates that are drawn again after a correction, by the id of the element that holds each.
_CHANGING_PARTS = {
    "verdict": "reports/verdict.html",
    "alerts": "reports/alerts.html",
    "findings": "reports/findings.html",
    "nights": "review/nights.html",
    "lights": "review/lights.html",
    "corrections": "review/corrections.html",
    "analyses": "review/analyses.html",
}


@require_GET
@requires(Right.WORK)
def study_page(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    audit.record(request.user, audit.Action.VIEWED, study)
    context = study_context(study)
    context["again_form"] = AnalyseAgainForm(study=study)
    if study.is_pending:
        return render(request, "review/waiting.html", context | _progress(study))
    result = context.get("result")
    if result is None:
        return render(request, "review/failed.html", context)
    return render(request, "review/study.html", context | page_context(study, result, request.user))


@require_GET
@requires(Right.WORK)
def progress(request: SignedInRequest, study_id: UUID) -> HttpResponseBase:
    study = get_study(study_id)
    if not study.is_pending:
        # Swapped in, not loaded anew, so that Plotly is read while the analysis runs.
        # By this very answer, which ends the polling: the page's script starts only once.
        page = reselect(retarget(study_page(request, study_id), "#content"), "#content")
        return reswap(page, "outerHTML")
    return render(request, "review/progress.html", _progress(study))


@require_GET
@requires(Right.WORK)
def state(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    """Polled, so that a reviewer sees another's edits. Empty while nothing has changed."""
    study = get_study(study_id)
    if request.GET.dict() == {"revision": str(study.revision), "page": page_key(study)}:
        return HttpResponse(status=204)
    return _state(request, study)


@require_GET
@requires(Right.WORK)
def night(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    try:
        return JsonResponse(plot_data.breathing_data(_signals_prefix(study_id)))
    except FileNotFoundError:
        return _refusal(_SIGNALS_LOST)


@require_GET
@requires(Right.WORK)
def window(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    prefix, form = _signals_prefix(study_id), WindowForm(request.GET)
    if not form.is_valid():
        return _refusal("Choose a stretch of 10 s to 10 minutes within the night.")
    try:
        return JsonResponse(plot_data.window_data(prefix, **form.cleaned_data))
    except MethodError as error:
        return _refusal(str(error))
    except FileNotFoundError:
        return _refusal(_SIGNALS_LOST)


@require_POST
@requires(Right.WORK)
def add_edit(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    form = EditForm(request.POST)
    if not form.is_valid():
        return _refusal("Choose the first and the last minute, then what to do with them.")
    return _change(
        request,
        study_id,
        lambda: services.add_edit(study_id=study_id, actor=request.user, **form.cleaned_data),
    )


@require_POST
@requires(Right.WORK)
def dismiss_event(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    form = EventForm(request.POST)
    if not form.is_valid():
        return _refusal("Choose an event first, then dismiss it.")
    return _change(
        request,
        study_id,
        lambda: services.dismiss_event(study_id=study_id, actor=request.user, **form.cleaned_data),
    )


@require_POST
@requires(Right.WORK)
def undo_edit(request: SignedInRequest, study_id: UUID, edit_id: int) -> HttpResponse:
    return _change(
        request,
        study_id,
        lambda: services.undo_edit(study_id=study_id, edit_id=edit_id, actor=request.user),
    )


@require_POST
@requires(Right.WORK)
def set_lights(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    with _refusal_told(request):
        form = LightsForm(request.POST, clock=NightClock.of(require_result(study)))
        services.set_lights(study_id=study_id, actor=request.user, **_cleaned(form))
    return redirect("review:study", study_id)


@require_POST
@requires(Right.WORK)
def set_start(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    get_study(study_id)
    with _refusal_told(request):
        start = _cleaned(StartForm(request.POST))
        services.set_start(study_id=study_id, actor=request.user, **start)
    return redirect("review:study", study_id)


@require_POST
@requires(Right.WORK)
def resolve_alert(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    get_study(study_id)
    with _refusal_told(request):
        fields = _cleaned(AlertForm(request.POST))
        resolutions.resolve_alert(study_id=study_id, actor=request.user, **fields)
    return redirect("review:study", study_id)


@require_POST
@requires(Right.WORK)
def reopen_alert(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    get_study(study_id)
    with _refusal_told(request):
        key = _cleaned(AlertForm(request.POST))["key"]
        resolutions.reopen_alert(study_id=study_id, actor=request.user, key=key)
    return redirect("review:study", study_id)


@require_POST
@requires(Right.WORK)
def make_current(request: SignedInRequest, study_id: UUID, analysis_id: int) -> HttpResponse:
    get_study(study_id)
    with _refusal_told(request):
        services.make_current(study_id=study_id, analysis_id=analysis_id, actor=request.user)
    return redirect("review:study", study_id)


@require_POST
@requires(Right.WORK)
def analyse_again(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    form = AnalyseAgainForm(request.POST, study=get_study(study_id))
    with _refusal_told(request):
        if not form.is_valid():
            raise Refused("That channel or method is not available. Choose again.")
        options = None if "retry" in request.POST else form.cleaned_data
        study_services.analyse_again(study_id=study_id, actor=request.user, options=options)
    return redirect("review:study", study_id)


@contextmanager
def _refusal_told(request: SignedInRequest) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        messages.error(request, str(refusal))


def _cleaned(form: Form) -> dict[str, Any]:
    if not form.is_valid():
        raise Refused(" ".join(str(error) for errors in form.errors.values() for error in errors))
    return form.cleaned_data


def _progress(study: Study) -> dict[str, object]:
    job = study.latest_analysis
    reached = Stage.values.index(job.stage) + 1 if job and job.stage else 0
    return {
        "stage": Stage.labels[reached - 1] if reached else "Waiting for a worker",
        "reached": reached,
        "stage_count": len(Stage),
        "is_late": job and not reached and timezone.now() - job.created_at > _LONG_WAIT,
    }


def _signals_prefix(study_id: UUID) -> str:
    prefix = get_study(study_id).signals_prefix
    if not prefix:
        raise Http404
    return prefix


def _change(request: SignedInRequest, study_id: UUID, change: Callable[[], object]) -> HttpResponse:
    get_study(study_id)
    try:
        change()
    except Refused as refusal:
        return _refusal(str(refusal))
    return _state(request, get_study(study_id))


def _state(request: SignedInRequest, study: Study) -> HttpResponse:
    context = study_context(study)
    if "result" not in context:
        raise Http404
    context |= changing_context(study, context["result"], request.user)
    html = {key: render_to_string(name, context, request) for key, name in _CHANGING_PARTS.items()}
    return JsonResponse(
        {
            "revision": study.revision,
            "page": page_key(study),
            "scoring": scoring_data(context["result"]),
            "html": html,
        }
    )


def _refusal(message: str) -> HttpResponse:
    return JsonResponse({"detail": message}, status=409)
