"""Fetching one file, from wherever an earlier try stopped."""

import urllib.request
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError

from analysis.recording import RecordingError

TIMEOUT_S = 60
_CHUNK_BYTES = 2**16

#: Hears how many of the file's bytes are here, and how many it has if the server says so.
Progress = Callable[[int, int | None], None]


def fetch(url: str, target: Path, is_whole: Callable[[Path], bool], progress: Progress) -> None:
    """``target`` appears only once it is whole. Until then its bytes are kept in a ``.part``."""
    draft = target.with_name(f"{target.name}.part")
    is_resumed = _size(draft) > 0
    _complete(url, draft, progress)
    if is_resumed and not is_whole(draft):
        # The fault may lie in what was kept.
        draft.unlink()
        _complete(url, draft, progress)
    if not is_whole(draft):
        draft.unlink()
        raise RecordingError(f"{target.name} arrived damaged. Run the command again.")
    draft.replace(target)


def is_absent(error: OSError) -> bool:
    if isinstance(error, HTTPError):
        error.close()
        # A bucket answers "forbidden" for what it does not hold.
        return error.code in (HTTPStatus.NOT_FOUND, HTTPStatus.FORBIDDEN)
    return isinstance(getattr(error, "reason", None), FileNotFoundError)


def _complete(url: str, draft: Path, progress: Progress) -> None:
    """A broken connection is opened again for as long as each one gets further."""
    while True:
        kept_bytes = _size(draft)
        try:
            return _append(url, draft, progress)
        except HTTPError as error:
            error.close()
            if not kept_bytes or error.code != HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                raise
            return None
        except (ConnectionError, TimeoutError, HTTPException):
            if _size(draft) <= kept_bytes:
                raise


def _append(url: str, draft: Path, progress: Progress) -> None:
    kept_bytes = _size(draft)
    request = urllib.request.Request(url)
    if kept_bytes:
        request.add_header("Range", f"bytes={kept_bytes}-")
    with urllib.request.urlopen(request, timeout=TIMEOUT_S) as response:
        # A server may ignore the range, and send the whole file.
        is_rest = response.headers.get("Content-Range", "").startswith(f"bytes {kept_bytes}-")
        length = response.headers.get("Content-Length", "")
        size_bytes = kept_bytes * is_rest + int(length) if length.isdecimal() else None
        with draft.open("ab" if is_rest else "wb") as file:
            while chunk := response.read(_CHUNK_BYTES):
                file.write(chunk)
                progress(file.tell(), size_bytes)
    if size_bytes and _size(draft) < size_bytes:
        raise IncompleteRead(b"", size_bytes - _size(draft))


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0
