"""Telling what a file or a folder is, by its content."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from analysis.recording.archive import is_clutter, is_zip, unpack
from analysis.recording.contents import RecordingError
from analysis.recording.edf.header import is_edf
from analysis.recording.edf.reader import open_edf
from analysis.recording.limits import check_limit
from analysis.recording.rr_list.reader import open_rr_list
from analysis.recording.source import Given, Source
from analysis.recording.wfdb.header import parse_header
from analysis.recording.wfdb.reader import open_wfdb
from analysis.recording.wfdb.siblings import folded

_WFDB_SUFFIXES = (".dat", ".mat", ".qrs", ".atr", ".ecg", ".apn")
_TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".rr", ".ibi", ".hrm")


@contextmanager
def open_source(*paths: Path, given: Given | None = None) -> Iterator[Source]:
    channel = given.channel if given else None
    try:
        files = [file for path in paths for file in (_files_in(path) if path.is_dir() else [path])]
        if absent := next((file for file in files if not file.is_file()), None):
            raise RecordingError(f"There is no file {absent.name}. Check its name and its folder.")
        size = sum(file.stat().st_size for file in files)
        check_limit("upload_bytes", size, "The recording has", "bytes")
        if len(files) == 1 and is_zip(_start(files[0])):
            with tempfile.TemporaryDirectory(prefix="apnea-zip-") as folder:
                unpack(files[0], Path(folder))
                yield _open_one_of(_files_in(Path(folder)), channel)
        else:
            yield _open_one_of(files, channel)
    except PermissionError as error:
        raise RecordingError("The recording may not be read. Check its permissions.") from error


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(256)


def _files_in(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not path.is_symlink()
        and not is_clutter(path.relative_to(folder).parts)
    )


def _open_one_of(files: list[Path], channel: str | None) -> Source:
    if not files:
        raise RecordingError("There are no files in it. Choose the recording's files.")
    if len(files) == 1:
        return _open_file(files[0], channel)
    candidates = [file for file in files if is_edf(_start(file))] + _main_headers(files)
    candidates = candidates or [f for f in files if f.suffix.casefold() in _WFDB_SUFFIXES][:1]
    sources, errors = [], []
    for file in candidates or files:
        try:
            sources.append(_open_file(file, channel))
        except RecordingError as error:
            errors.append(error)
    if not sources:
        raise errors[0]
    # Scoring, or a CPAP machine's data, often lies in a file beside the recording.
    with_heart = [
        s
        for s in sources
        if s.beats_s is not None or any(t.channel.kind == "ecg" for t in s.tracks)
    ]
    if len(with_heart) > 1:
        names = ", ".join(source.files[0].name for source in with_heart[:5])
        raise RecordingError(f"These are several recordings ({names}). Give one at a time.")
    return (with_heart or sources)[0]


def _main_headers(files: list[Path]) -> list[Path]:
    """The headers that are not a segment of another."""
    headers = [file for file in files if file.suffix.casefold() == ".hea"]
    segments = set()
    for header in headers:
        with suppress(RecordingError):
            segments |= {folded(Path(name).name) for name, _ in parse_header(header).segments}
    return [header for header in headers if folded(header.stem) not in segments] or headers


def _open_file(path: Path, channel: str | None) -> Source:
    start, suffix = _start(path), path.suffix.casefold()
    if not start:
        raise RecordingError(f"The file {path.name} is empty. Copy or export it again.")
    if suffix == ".hea":
        return open_wfdb(path)
    header = None if suffix in _TEXT_SUFFIXES else _header_of(path)
    if is_edf(start):
        return open_edf(path)
    if header:
        return open_wfdb(header, chosen=path)
    if is_zip(start) or start.startswith((b"\x1f\x8b", b"7z\xbc", b"Rar!")):
        raise RecordingError(
            f"{path.name} is a packed file that cannot be opened here. Unpack it first."
        )
    try:
        return open_rr_list(path, channel)
    except RecordingError as error:
        if suffix not in _WFDB_SUFFIXES:
            raise
        raise RecordingError(
            f"The header {path.stem}.hea is missing: {path.name} cannot be read without it. Give "
            "all the files of the record together, or a zip of them."
        ) from error


def _header_of(path: Path) -> Path | None:
    """The header of the same name, else the one that names this file."""
    headers = sorted(p for p in path.parent.iterdir() if p.suffix.casefold() == ".hea")
    for header in headers:
        if folded(header.stem) == folded(path.stem):
            return header
    for header in headers:
        with suppress(RecordingError, OSError):
            if any(folded(spec.file) == folded(path.name) for spec in parse_header(header).signals):
                return header
    return None
