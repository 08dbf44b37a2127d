"""Fetching the public databases, for the command line alone."""

import hashlib
import re
import shutil
import urllib.request
from collections.abc import Sequence
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit

from tqdm import tqdm

from analysis.datasets.labelling import Tell
from analysis.recording import RecordingError

_TIMEOUT_S = 60
_VERSION = "1.0.0"
#: The files to fetch of each database. Only plain names, so that no list can point elsewhere.
_WANTED = {
    "apnea-ecg": r"\w[\w-]*\.(?:hea|dat|apn|qrs)|additional-information\.txt",
    "slpdb": r"\w+\.(?:hea|dat|ecg|st)",
    # Not its Holters, *_lifecard.edf, which are on another clock than the scoring.
    "ucddb": r"\w+(?:\.rec|_respevt\.txt|_stage\.txt)",
    # Its beats teach what waking looks like, and its ECG is not needed for that.
    "nsrdb": r"\w+\.(?:hea|atr)",
}
DATABASES = tuple(_WANTED)


def download_databases(folder: Path, base_url: str, names: Sequence[str], tell: Tell) -> None:
    """Each into a folder of its name, checked against the published SHA-256. Whole files are kept.

    ``base_url`` is PhysioNet's folder of databases, a mirror of it, or a mirror of Apnea-ECG alone.
    """
    if urlsplit(base_url).scheme not in ("http", "https", "ftp", "file"):
        raise RecordingError(f"“{base_url}” is no address. It should begin with https://.")
    base_url, found = base_url.rstrip("/"), []
    try:
        for name in names:
            places = [f"{base_url}{above}/{name}/{_VERSION}" for above in ("", "/files")]
            if name == "apnea-ecg":
                places.append(base_url)
            if any(_download(name, url, folder / name) for url in places):
                found.append(name)
    except (OSError, HTTPException) as error:
        raise RecordingError(
            f"The download from {base_url} failed ({error}). Run the command again: it keeps the "
            "files that are whole."
        ) from error
    if not found:
        raise RecordingError(f"{base_url} lists none of {', '.join(names)}. Check the address.")
    if absent := [name for name in names if name not in found]:
        tell(f"{base_url} does not have {', '.join(absent)}.")


def _download(name: str, url: str, folder: Path) -> bool:
    """False if the database is not at that address."""
    try:
        with urllib.request.urlopen(f"{url}/SHA256SUMS.txt", timeout=_TIMEOUT_S) as response:
            listing = response.read().decode(errors="replace")
    except OSError as error:
        if _is_absent(error):
            return False
        raise
    files = re.findall(rf"^([0-9a-f]{{64}}) +\*?({_WANTED[name]})\s*$", listing, re.MULTILINE)
    for checksum, file in tqdm(files, f"Downloading {name}", leave=False, disable=None):
        folder.mkdir(parents=True, exist_ok=True)
        if not _matches(folder / file, checksum):
            _fetch(f"{url}/{file}", folder / file, checksum)
    return bool(files)


def _is_absent(error: OSError) -> bool:
    if isinstance(error, HTTPError):
        error.close()
        # A bucket answers "forbidden" for what it does not hold.
        return error.code in (HTTPStatus.NOT_FOUND, HTTPStatus.FORBIDDEN)
    return isinstance(getattr(error, "reason", None), FileNotFoundError)


def _fetch(url: str, target: Path, checksum: str) -> None:
    draft = target.with_name(f"{target.name}.part")
    with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response, draft.open("wb") as file:
        shutil.copyfileobj(response, file)
    if not _matches(draft, checksum):
        draft.unlink()
        raise RecordingError(f"{target.name} arrived damaged. Run the command again.")
    draft.replace(target)


def _matches(path: Path, checksum: str) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == checksum
