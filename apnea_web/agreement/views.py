from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_GET, require_POST

from analysis.evaluation.agreement.tables import agreement_tables
from apnea_web.accounts import audit
from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.accounts.models import Clinic
from apnea_web.agreement import calibration
from apnea_web.agreement.compared import compared_nights, count_unanswered, left_out
from apnea_web.agreement.exports import EXPORTS
from apnea_web.agreement.groups import Group, describe_signals, group_nights
from apnea_web.agreement.plots import draw_plots
from apnea_web.errors import NotFound, Refused
from apnea_web.references.models import Reference

_GONE = "Those nights are no longer there to compare."


@require_GET
@requires(Right.COMPARE)
def page(request: SignedInRequest) -> HttpResponse:
    nights = compared_nights()
    groups = group_nights(nights)
    group = _chosen(request, groups)
    if group is None and request.GET.get("group"):
        messages.warning(request, _GONE)
        return redirect("agreement:page")
    context = {"groups": groups, "group": group, "left_out": left_out(), **_adopted()}
    context["has_unanswered"] = bool(count_unanswered())
    if group:
        model = calibration.installed_model(group.first.model_sha256)
        shown = {night.study.pk for night in group.missed}
        context |= {
            "missed_elsewhere": sum(n.pair.is_missed and n.study.pk not in shown for n in nights),
            "plots": draw_plots(group.counted, with_links=True),
            "tables": agreement_tables(group.pairs),
            "exports": {name: title for name, (title, *_) in EXPORTS.items()},
            "model": model,
            "is_offered": model and calibration.fit_nights(nights, model),
            "needs": calibration.NEEDS,
        }
    audit.record(request.user, audit.Action.VIEWED, Reference, "Agreement")
    return render(request, "agreement/page.html", context)


@require_GET
@requires(Right.COMPARE)
def export(request: SignedInRequest, name: str) -> HttpResponse:
    if name not in EXPORTS:
        raise NotFound
    group = _chosen(request, group_nights(compared_nights()))
    if group is None:
        messages.warning(request, _GONE)
        return redirect("agreement:page")
    _, content_type, build = EXPORTS[name]
    content = build(group)
    audit.record(request.user, audit.Action.EXPORTED, Reference, f"Agreement, {name}")
    file = f"{'simulated-' * group.first.study.is_simulated}agreement-{name}"
    disposition = content_disposition_header(as_attachment=True, filename=file) or ""
    return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})


@require_GET
@requires(Right.COMPARE)
def proposal(request: SignedInRequest, sha256: str) -> HttpResponse:
    model = calibration.installed_model(sha256)
    proposed = calibration.propose(compared_nights(), model) if model else None
    adopted = Clinic.current().calibration
    context = {
        "model": model,
        "proposal": proposed,
        "is_adopted": proposed
        and adopted
        and calibration.fingerprint(adopted) == proposed.fingerprint,
        "fold_count": calibration.FOLD_COUNT,
        "needs": calibration.NEEDS,
        **_adopted(),
    }
    return render(request, "agreement/calibration.html", context)


@require_POST
@requires(Right.ADMINISTER)
def adopt(request: SignedInRequest, sha256: str) -> HttpResponse:
    model = calibration.installed_model(sha256)
    proposed = calibration.propose(compared_nights(), model) if model else None
    try:
        calibration.adopt(actor=request.user, proposal=proposed, seen=request.POST.get("seen", ""))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("agreement:calibration", sha256)
    messages.success(request, "New analyses use the clinic’s calibration. No result has changed.")
    return redirect("agreement:page")


@require_POST
@requires(Right.ADMINISTER)
def withdraw(request: SignedInRequest) -> HttpResponse:
    calibration.withdraw(actor=request.user)
    messages.success(request, "New analyses use the model’s calibration. No result has changed.")
    return redirect("agreement:page")


def _chosen(request: SignedInRequest, groups: list[Group]) -> Group | None:
    key = request.GET.get("group")
    return next((group for group in groups if not key or group.key == key), None)


def _adopted() -> dict[str, object]:
    adopted = Clinic.current().calibration
    if not adopted:
        return {}
    return {
        "adopted": adopted,
        "adopted_model": calibration.installed_model(adopted["model_sha256"]),
        "adopted_signals": [describe_signals(name.split("+")) for name in adopted["by_signals"]],
    }
