"""Fetching the public databases, for the command line alone."""

import hashlib
import re
import urllib.request
from collections.abc import Callable, Sequence
from functools import partial
from http.client import HTTPException
from pathlib import Path
from statistics import mean
from urllib.parse import urlsplit

from tqdm import tqdm

from analysis.arrays import MINUTE_S
from analysis.datasets.lab_scoring.public_forms import read_minute_labels
from analysis.datasets.labelling import Tell
from analysis.datasets.public import is_withheld
from analysis.datasets.transfer import TIMEOUT_S, fetch, is_absent
from analysis.recording import RecordingError
from analysis.recording.formats.wfdb.header import parse_header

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
#: Of a record's minutes. Apnea-ECG leaves only a record's last few without a label.
_LEAST_LABELLED = 0.8
_END_OF_ANNOTATIONS = b"\0\0"


def download_databases(folder: Path, base_url: str, names: Sequence[str], tell: Tell) -> None:
    """Each into a folder of its name, with every file checked. What is already there is kept.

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
            if any(_download(name, url, folder / name, tell) for url in places):
                found.append(name)
    except (OSError, HTTPException) as error:
        raise RecordingError(
            f"The download from {base_url} failed ({error}). Run the command again: it goes on "
            "where it stopped."
        ) from error
    if not found:
        raise RecordingError(f"{base_url} lists none of {', '.join(names)}. Check the address.")
    if absent := [name for name in names if name not in found]:
        tell(f"{base_url} does not have {', '.join(absent)}.")


def _download(name: str, url: str, folder: Path, tell: Tell) -> bool:
    """False if the database is not at that address."""
    checksums = _listed_checksums(name, url)
    if not checksums:
        return False
    checks: dict[str, Callable[[Path], bool]] = {
        file: partial(_has_checksum, checksum) for file, checksum in checksums.items()
    }
    # Apnea-ECG's list is of 2019. The labels of its withheld nights were added in 2020.
    for header in (folder / file for file in checksums if file.endswith(".hea")):
        if is_withheld(name, header.stem):
            checks.setdefault(f"{header.stem}.apn", partial(_holds_labels, header))
    folder.mkdir(parents=True, exist_ok=True)
    absent = []
    with tqdm(desc=name, unit="B", unit_scale=True, leave=False, disable=None) as bar:
        counter = _ByteCounter(bar, list(checks))
        for file, is_whole in checks.items():
            target = folder / file
            try:
                if not (target.is_file() and is_whole(target)):
                    fetch(f"{url}/{file}", target, is_whole, partial(counter.show, file))
                counter.show(file, target.stat().st_size, None)
            except OSError as error:
                if file in checksums or not is_absent(error):
                    raise
                absent.append(file)
    if absent:
        nights = "1 withheld night" if len(absent) == 1 else f"{len(absent)} withheld nights"
        tell(
            f"{url} lacks the labels of {nights}, such as {absent[0]}. No model can be scored on "
            f"a night without them. Put them into {folder}, or use another mirror."
        )
    return True


def _listed_checksums(name: str, url: str) -> dict[str, str]:
    """The SHA-256 of each wanted file. Empty if there is no list."""
    try:
        with urllib.request.urlopen(f"{url}/SHA256SUMS.txt", timeout=TIMEOUT_S) as response:
            listing = response.read().decode(errors="replace")
    except OSError as error:
        if is_absent(error):
            return {}
        raise
    rows = re.findall(rf"^([0-9a-f]{{64}}) +\*?({_WANTED[name]})\s*$", listing, re.MULTILINE)
    return {file: checksum for checksum, file in rows}


def _has_checksum(checksum: str, path: Path) -> bool:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == checksum


def _holds_labels(header_path: Path, path: Path) -> bool:
    """Whether the file is complete, with a label for each minute of most of the record."""
    if not path.read_bytes().endswith(_END_OF_ANNOTATIONS):
        return False
    header = parse_header(header_path)
    minutes = {mark.start_s // MINUTE_S for mark in read_minute_labels(path).marks}
    minute_count = max(int(header.frame_count / header.frame_hz) // MINUTE_S, 1)
    return len(minutes & set(range(minute_count))) >= _LEAST_LABELLED * minute_count


class _ByteCounter:
    """The list gives no sizes, so a file to come is taken to be as large as others of its kind."""

    def __init__(self, bar: tqdm, files: Sequence[str]) -> None:
        self._bar, self._files = bar, files
        self._arrived_bytes: dict[str, int] = {}
        self._size_bytes: dict[str, int] = {}

    def show(self, file: str, arrived_bytes: int, size_bytes: int | None) -> None:
        size_bytes = size_bytes or arrived_bytes
        if self._size_bytes.get(file) != size_bytes:
            self._size_bytes[file] = size_bytes
            self._bar.total = self._expected_bytes()
            self._bar.set_postfix_str(f"file {len(self._size_bytes)} of {len(self._files)}", False)
        self._bar.update(arrived_bytes - self._arrived_bytes.get(file, 0))
        self._arrived_bytes[file] = arrived_bytes

    def _expected_bytes(self) -> int:
        by_kind: dict[str, list[int]] = {}
        for file, size_bytes in self._size_bytes.items():
            by_kind.setdefault(file.partition(".")[2], []).append(size_bytes)
        usual = {kind: round(mean(sizes)) for kind, sizes in by_kind.items()}
        return sum(
            self._size_bytes.get(file, usual.get(file.partition(".")[2], 0)) for file in self._files
        )
