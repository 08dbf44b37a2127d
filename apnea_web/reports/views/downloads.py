from http import HTTPStatus
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.errors import Refused
from apnea_web.reports import exports
from apnea_web.reports.documents import UnavailableFile
from apnea_web.studies.lookup import get_study


@require_GET
@requires(Right.WORK)
def export(
    request: SignedInRequest, study_id: UUID, name: str = "", version: int | None = None
) -> HttpResponse:
    study = get_study(study_id)
    try:
        if version is not None:
            return exports.export_signed_report(study=study, actor=request.user, version=version)
        return exports.export_study(study=study, actor=request.user, name=name)
    except UnavailableFile as refusal:
        context = {"study": study, "refusal": refusal}
        return render(request, "reports/unavailable.html", context, status=HTTPStatus.CONFLICT)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("review:study", study_id)
