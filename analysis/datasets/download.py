"""Fetching Apnea-ECG, for the command line alone."""

import hashlib
import re
import shutil
import urllib.request
from http.client import HTTPException
from pathlib import Path

from tqdm import tqdm

from analysis.recording import RecordingError

_TIMEOUT_S = 60
# Only plain names, so that the list cannot point outside the folder.
_LISTED_FILE = re.compile(r"^([0-9a-f]{64}) +\*?(\w[\w-]*\.(?:hea|dat|apn|qrs))\s*$", re.MULTILINE)


def download_apnea_ecg(folder: Path, base_url: str) -> None:
    """Each file is checked against the published SHA-256. Those already there are kept."""
    base_url = base_url.rstrip("/")
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with urllib.request.urlopen(f"{base_url}/SHA256SUMS.txt", timeout=_TIMEOUT_S) as response:
            files = _LISTED_FILE.findall(response.read().decode(errors="replace"))
        if not files:
            raise RecordingError(f"{base_url} lists no WFDB records. Check the address.")
        for checksum, name in tqdm(files, "Downloading", leave=False):
            if not _matches(folder / name, checksum):
                _fetch(f"{base_url}/{name}", folder / name, checksum)
    except (OSError, HTTPException) as error:
        raise RecordingError(
            f"The download from {base_url} failed ({error}). Run the command again: it keeps the "
            "files that are whole."
        ) from error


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
