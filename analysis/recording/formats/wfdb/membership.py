"""Which header a file belongs to."""

from contextlib import suppress
from pathlib import Path

from analysis.recording.errors import RecordingError
from analysis.recording.formats.wfdb.header import parse_header
from analysis.recording.formats.wfdb.siblings import folded

WFDB_SUFFIXES = (".dat", ".mat", ".qrs", ".atr", ".ecg", ".apn")
#: A file with one of these is never a part of a record, whatever its name.
SELF_CONTAINED_SUFFIXES = (
    ".edf", ".bdf", ".rec", ".zip", ".txt", ".csv", ".tsv", ".rr", ".ibi", ".hrm", ".sdf", ".fit",
    ".sml", ".json", ".jsonl", ".vld",
)  # fmt: skip


def missing_header(path: Path) -> RecordingError:
    return RecordingError(
        f"The header {path.stem}.hea is missing: {path.name} cannot be read without it. Give all "
        "the files of the record together, or a zip of them."
    )


def main_headers(files: list[Path]) -> list[Path]:
    """The headers that are not a segment of another."""
    headers = [file for file in files if file.suffix.casefold() == ".hea"]
    segments = set()
    for header in headers:
        with suppress(RecordingError):
            segments |= {folded(Path(name).name) for name, _ in parse_header(header).segments}
    return [header for header in headers if folded(header.stem) not in segments] or headers


def header_of(path: Path) -> Path | None:
    """The header of the same name, else the one that names this file."""
    if path.suffix.casefold() in SELF_CONTAINED_SUFFIXES:
        return None
    headers = sorted(p for p in path.parent.iterdir() if p.suffix.casefold() == ".hea")
    for header in headers:
        if folded(header.stem) == folded(path.stem):
            return header
    for header in headers:
        with suppress(RecordingError, OSError):
            if any(folded(spec.file) == folded(path.name) for spec in parse_header(header).signals):
                return header
    return None
