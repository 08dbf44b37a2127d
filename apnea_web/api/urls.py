"""``/api/v1``: its tokens, its errors and its description."""

import logging

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ObjectDoesNotExist, SuspiciousOperation, ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import URLPattern, path
from django.views.decorators.http import require_GET
from ninja import NinjaAPI
from ninja.security import HttpBearer

from analysis.version import __version__
from apnea_web.accounts.access import Right, allows
from apnea_web.accounts.models import User
from apnea_web.accounts.tokens import user_for_token
from apnea_web.api import models, patients, studies
from apnea_web.errors import NotFound, Refused
from apnea_web.middleware import explain_failure
from apnea_web.reports.wording import NOT_A_DEVICE

logger = logging.getLogger(__name__)


class TokenAuth(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        user = user_for_token(token)
        if user is None or not allows(user, Right.WORK):
            return None
        request.user = user
        return user


api = NinjaAPI(
    title="Apnea Web",
    version=__version__,
    description=NOT_A_DEVICE,
    urls_namespace="api",
    auth=TokenAuth(),
    openapi_url=None,
    docs_url=None,
)
api.add_router("", patients.router)
api.add_router("", studies.router)
api.add_router("", models.router)


@api.exception_handler(Exception)
def explain(request: HttpRequest, error: Exception) -> HttpResponse:
    if isinstance(error, NotFound | ObjectDoesNotExist):
        return JsonResponse({"detail": "Not Found"}, status=404)
    if isinstance(error, Refused):
        return JsonResponse({"detail": str(error)}, status=409)
    if isinstance(error, ValidationError):
        problems = [f"{name}: {' '.join(texts)}" for name, texts in error.message_dict.items()]
        return JsonResponse({"detail": " ".join(problems)}, status=422)
    if isinstance(error, SuspiciousOperation):
        return JsonResponse({"detail": "The request has too many or too large parts."}, status=400)
    if explained := explain_failure(request, error):
        return explained
    logger.error("A request to the API failed.", exc_info=error)
    return JsonResponse({"detail": "The server could not finish this request."}, status=500)


@login_not_required
@require_GET
def describe(request: HttpRequest) -> HttpResponse:
    """For a token, or for a user who is signed in to the pages."""
    if not (request.user.is_authenticated or TokenAuth()(request)):
        return JsonResponse({"detail": "Unauthorized"}, status=401)
    return JsonResponse(api.get_openapi_schema(path_prefix="/api/v1/"))


app_name = "api"
urlpatterns = [path("openapi.json", describe, name="openapi")]
for pattern in api.urls[0]:
    if isinstance(pattern, URLPattern) and pattern.name != "api-root":
        # Each of them asks for a token instead.
        login_not_required(pattern.callback)
        urlpatterns.append(pattern)
