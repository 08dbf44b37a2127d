from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from apnea_web.accounts.access import Right, SignedInRequest, requires
from apnea_web.operations.models import LastRun


@requires(Right.ADMINISTER)
@require_GET
def storage(request: SignedInRequest) -> HttpResponse:
    runs = {run.kind.replace("-", "_"): run for run in LastRun.objects.all()}
    return render(request, "operations/storage.html", runs)
