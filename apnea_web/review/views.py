from collections.abc import Callable
from datetime import timedelta
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.http import require_GET, require_POST
from django_htmx.http import HttpResponseClientRefresh

from analysis.method_table import MethodError
from analysis.respiration import EDR_METHODS
from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.errors import Refused
from apnea_web.reports.clock import NightClock
from apnea_web.reports.exports import EXPORTS
from apnea_web.reports.identity import own_reports
from apnea_web.reports.presentation import study_context
from apnea_web.review import plot_data, services
from apnea_web.review.forms import AnalyseAgainForm, EditForm, WindowForm
from apnea_web.studies import services as study_services
from apnea_web.studies.lookup import get_study
from apnea_web.studies.models import Stage, Study

_LONG_WAIT = timedelta(minutes=1)
_WINDOWS = {10: "10 s", 30: "30 s", 60: "1 min", 120: "2 min", 300: "5 min", 600: "10 min"}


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
    clock = NightClock.of(result)
    context |= {
        "exports": EXPORTS,
        "windows": _WINDOWS,
        "edr_choices": EDR_METHODS.choices,
        "reports": own_reports(study).select_related("signed_by").reverse(),
        "night": {
            "startOfDayS": clock.start_of_day_s,
            "axisTitle": clock.axis_title,
            "hasEcg": result.provenance["input"]["has_ecg"],
            "revision": study.revision,
            "page": _page_key(study),
            "minutes": plot_data.minute_data(result),
        },
    }
    return render(request, "review/study.html", context)


@require_GET
@requires(Right.WORK)
def progress(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    study = get_study(study_id)
    if not study.is_pending:
        return HttpResponseClientRefresh()
    return render(request, "review/progress.html", _progress(study))


@require_GET
@requires(Right.WORK)
def state(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    """Polled, so that a reviewer sees another's edits. Empty while nothing has changed."""
    study = get_study(study_id)
    if request.GET.dict() == {"revision": str(study.revision), "page": _page_key(study)}:
        return HttpResponse(status=204)
    return _state(request, study)


@require_GET
@requires(Right.WORK)
def night(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    return JsonResponse(plot_data.night_data(_signals_prefix(study_id)))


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
def undo_edit(request: SignedInRequest, study_id: UUID, edit_id: int) -> HttpResponse:
    return _change(
        request,
        study_id,
        lambda: services.undo_edit(study_id=study_id, edit_id=edit_id, actor=request.user),
    )


@require_POST
@requires(Right.WORK)
def analyse_again(request: SignedInRequest, study_id: UUID) -> HttpResponse:
    form = AnalyseAgainForm(request.POST, study=get_study(study_id))
    try:
        if not form.is_valid():
            raise Refused("That channel or method is not available. Choose again.")
        options = None if "retry" in request.POST else form.cleaned_data
        study_services.analyse_again(study_id=study_id, actor=request.user, options=options)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect("review:study", study_id)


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


def _page_key(study: Study) -> str:
    """Changes with whatever needs the whole page again."""
    return f"{study.latest_analysis_id}-{study.status}-{study.signed_report_id}-{study.patient_id}"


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
    parts = {
        "findings": "reports/findings.html",
        "corrections": "review/corrections.html",
        "verdict": "reports/verdict.html",
        "outcome": "review/outcome.html",
    }
    return JsonResponse(
        {
            "revision": study.revision,
            "page": _page_key(study),
            "minutes": plot_data.minute_data(context["result"]),
            "html": {key: render_to_string(name, context, request) for key, name in parts.items()},
        }
    )


def _refusal(message: str) -> HttpResponse:
    return JsonResponse({"detail": message}, status=409)
