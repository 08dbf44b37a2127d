"""What every response needs, whichever view made it."""

import logging
import re
import sys
from http import HTTPStatus

from django.core.exceptions import ObjectDoesNotExist
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from apnea_web.errors import NotFound
from apnea_web.storage import (
    FULL_DISK_MESSAGE,
    MISSING_FILE_MESSAGE,
    OUTAGE_MESSAGE,
    MissingFile,
    is_full_disk,
    is_outage,
)

logger = logging.getLogger(__name__)

# U+202A to U+202E in UTF-8.
_DIRECTION_OVERRIDES = re.compile(rb"\xe2\x80[\xaa-\xae]")


class PrivateResponseMiddleware(MiddlewareMixin):
    """Keeps patients' pages out of the caches of browsers and proxies."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        add_never_cache_headers(response)
        return response


class ReadingOrderMiddleware(MiddlewareMixin):
    """No text that a user or a file gave, in any release, can draw a page's words backwards."""

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if not response.streaming and response.get("Content-Type", "").startswith("text/html"):
            response.content = _DIRECTION_OVERRIDES.sub(b"", response.content)
        return response


class KnownErrorMiddleware(MiddlewareMixin):
    """Names the cause where it is known, instead of a server error."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        # A row can be erased between a view's look and its service's lock.
        if isinstance(error, NotFound | ObjectDoesNotExist):
            return defaults.page_not_found(request, error)
        return explain_failure(request, error)


def server_error(request: HttpRequest) -> HttpResponse:
    """Also gets what fails outside a view, such as reading the session from a full disk."""
    error = sys.exception()
    return (error and explain_failure(request, error)) or defaults.server_error(request)


def explain_failure(request: HttpRequest, error: BaseException) -> HttpResponse | None:
    """A page or JSON, if the disk, the storage or the database is the cause."""
    if is_full_disk(error):
        status, title, message = (
            HTTPStatus.INSUFFICIENT_STORAGE,
            "Nothing was saved",
            FULL_DISK_MESSAGE,
        )
    elif isinstance(error, MissingFile):
        status, title, message = HTTPStatus.GONE, "A file is missing", MISSING_FILE_MESSAGE
    elif is_outage(error):
        status, title, message = HTTPStatus.SERVICE_UNAVAILABLE, "No answer", OUTAGE_MESSAGE
    else:
        return None
    logger.error("A request failed: %s.", title.lower(), exc_info=error)
    is_page = "text/html" in request.headers.get("Accept", "")
    if is_page and not request.path.startswith("/api/"):
        # Without the request, whose user would be looked up in the database.
        page = render_to_string("failure.html", {"title": title, "message": message})
        return HttpResponse(page, status=status)
    return JsonResponse({"detail": message}, status=status)
