"""What every response needs, whichever view made it."""

import sys

from django.core.exceptions import ObjectDoesNotExist
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from apnea_web.errors import NotFound
from apnea_web.storage import FULL_DISK_MESSAGE, is_full_disk

INSUFFICIENT_STORAGE = 507


class PrivateResponseMiddleware(MiddlewareMixin):
    """Keeps patients' pages out of the caches of browsers and proxies."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        add_never_cache_headers(response)
        return response


class KnownErrorMiddleware(MiddlewareMixin):
    """Names the cause where it is known, instead of a server error."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        # A row can be erased between a view's look and its service's lock.
        if isinstance(error, NotFound | ObjectDoesNotExist):
            return defaults.page_not_found(request, error)
        return _full_disk(request) if is_full_disk(error) else None


def server_error(request: HttpRequest) -> HttpResponse:
    """Also gets what fails outside a view, such as reading the session from a full disk."""
    error = sys.exception()
    return _full_disk(request) if error and is_full_disk(error) else defaults.server_error(request)


def _full_disk(request: HttpRequest) -> HttpResponse:
    if "text/html" in request.headers.get("Accept", ""):
        page = render_to_string("507.html", {"message": FULL_DISK_MESSAGE})
        return HttpResponse(page, status=INSUFFICIENT_STORAGE)
    return JsonResponse({"detail": FULL_DISK_MESSAGE}, status=INSUFFICIENT_STORAGE)
