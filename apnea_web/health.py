from django.contrib.auth.decorators import login_not_required
from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse

from apnea_web.studies.models import Analysis


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    """An upload needs the migrated database, but no broker: its job waits in the database."""
    try:
        Analysis.objects.exists()
    except DatabaseError:
        return HttpResponse("The database is not ready.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")
