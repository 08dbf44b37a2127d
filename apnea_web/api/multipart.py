"""A night in one request, which is taken only if all of it has arrived."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.http.multipartparser import MultiPartParserError
from ninja.errors import HttpError

from apnea_web.errors import Refused
from apnea_web.studies.files import check_size

# For the parts' own headers.
_OVERHEAD_BYTES = 2**20


class _Tally:
    """To the parser, a dropped connection looks like the end of the body."""

    def __init__(self, request: HttpRequest) -> None:
        self.request, self.byte_count, self.tail = request, 0, b""

    def read(self, size: int = 2**16) -> bytes:
        chunk = self.request.read(size)
        self.byte_count += len(chunk)
        self.tail = (self.tail + chunk[-256:])[-256:]
        return chunk

    def drain(self) -> None:
        with suppress(OSError):
            while self.read():
                pass


@contextmanager
def whole_upload(request: HttpRequest) -> Iterator[tuple[dict[str, object], list[UploadedFile]]]:
    """The form's fields, and its ``files``."""
    length = request.headers.get("Content-Length", "")
    if not length.isdecimal():
        raise HttpError(411, "Send the upload with a Content-Length.")
    try:
        check_size(int(length) - _OVERHEAD_BYTES)
    except Refused as refusal:
        raise HttpError(413, str(refusal)) from refusal
    body = _Tally(request)
    try:
        fields, files = request.parse_file_upload(request.META, body)  # type: ignore[arg-type]
    except MultiPartParserError as error:
        raise HttpError(400, "Send multipart/form-data, with patient_id and files.") from error
    finally:
        # A client that is still sending would not hear why it was refused.
        body.drain()
    try:
        closing = f"--{(request.content_params or {}).get('boundary')}--".encode()
        if body.byte_count < int(length) or closing not in body.tail:
            raise HttpError(400, "The upload was cut short, and nothing was kept. Send it again.")
        yield dict(fields.items()), files.getlist("files")
    finally:
        for _, uploads in files.lists():
            for upload in uploads:
                upload.close()
