"""From a night's files, folders or zips to the one source that they make."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from analysis.folders import temporary_root
from analysis.notes import Note
from analysis.recording.channels.labels import is_nameless
from analysis.recording.errors import MissingDetailError, NoRecordingError, RecordingError
from analysis.recording.formats.readers import READERS, first_bytes, open_file
from analysis.recording.formats.wfdb.membership import SELF_CONTAINED_SUFFIXES, main_headers
from analysis.recording.limits import check_limit
from analysis.recording.night.group_by_clock import overlap_s
from analysis.recording.night.join_parts import join, several_recordings
from analysis.recording.night.unpacking import is_clutter, is_zip, unpack
from analysis.recording.opened_file import Given, Source


@contextmanager
def open_source(*paths: Path, given: Given | None = None) -> Iterator[Source]:
    try:
        files = [file for path in paths for file in (_files_in(path) if path.is_dir() else [path])]
        files = list(dict.fromkeys(files))
        if absent := next((file for file in files if not file.is_file()), None):
            raise RecordingError(f"There is no file {absent.name}. Check its name and its folder.")
        size = sum(file.stat().st_size for file in files)
        check_limit("upload_bytes", size, "The recording has", "bytes")
        with ExitStack() as folders:
            yield _open_night(_unpacked(files, folders), given or Given())
    except PermissionError as error:
        raise RecordingError("The recording may not be read. Check its permissions.") from error


def _files_in(folder: Path) -> list[Path]:
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and not path.is_symlink()
        and not is_clutter(path.relative_to(folder).parts)
    )


def _unpacked(files: list[Path], folders: ExitStack) -> list[Path]:
    """Each zip gives way to its files. Among others, a spreadsheet is a zip by accident."""
    found, unpacked_bytes = [], 0
    for file in files:
        if not is_zip(first_bytes(file)) or (len(files) > 1 and file.suffix.casefold() != ".zip"):
            found.append(file)
            continue
        temporary = tempfile.TemporaryDirectory(prefix="apnea-zip-", dir=temporary_root())
        folder = Path(folders.enter_context(temporary))
        unpacked_bytes += unpack(file, folder, unpacked_bytes)
        found += _files_in(folder)
    return found


def _open_night(files: list[Path], given: Given) -> Source:
    if not files:
        raise RecordingError("There are no files in it. Choose the recording's files.")
    if len(files) == 1:
        return open_file(files[0], given)
    sources, errors = [], {}
    for file in _candidates(files):
        try:
            sources.append(open_file(file, given))
        except RecordingError as error:
            errors[file] = error
    # Scoring, or a CPAP machine's data, often lies in a file beside the recording.
    faults = {file: e for file, e in errors.items() if not isinstance(e, NoRecordingError)}
    hearts, notes = _hearts(sources)
    oximeters = [source for source in sources if source.outline.kind == "oximeter"]
    hearts = hearts or [source for source in sources if _may_hold_ecg(source, given)]
    oximeters = [source for source in oximeters if all(source is not each for each in hearts)]
    if not hearts:
        if faults or not sources:
            raise max((faults or errors).values(), key=lambda e: isinstance(e, MissingDetailError))
        return join(oximeters) if len(oximeters) == len(sources) else sources[0]
    if len(hearts) > 1 and (header := next((f for f in faults if f.suffix == ".hea"), None)):
        # Its segments only seem to be recordings of their own.
        raise faults[header]
    night = join(hearts)
    if faults:
        text = f"Of the files given, {len(faults)} held nothing that could be used."
        notes.append(Note("file-unused", f"{text} Give such a file alone to see the cause."))
    try:
        night = replace(night, oximeter=join(oximeters) if oximeters else None)
    except RecordingError:
        text = "The oximeters' files are not consecutive parts of one night, and were left out."
        notes.append(Note("oximeter-left-out", text))
    return replace(night, notes=(*night.notes, *notes))


def _candidates(files: list[Path]) -> list[Path]:
    """A WFDB record's main header stands for all its files."""
    headers = main_headers(files)

    def stands_alone(file: Path) -> bool:
        start = first_bytes(file)
        return file.suffix.casefold() in SELF_CONTAINED_SUFFIXES or any(
            reader.recognises(start) for reader in READERS.values() if not reader.may_be_wfdb
        )

    return [*headers, *filter(stands_alone, files)] if headers else files


def _may_hold_ecg(source: Source, given: Given) -> bool:
    labels = [track.channel.label for track in source.tracks]
    return given.channel in labels or any(map(is_nameless, labels))


def _hearts(sources: list[Source]) -> tuple[list[Source], list[Note]]:
    """An app can save one night both as an ECG and as intervals."""
    ecgs, lists = ([s for s in sources if s.outline.kind == kind] for kind in ("ecg", "beats"))
    if not (ecgs and lists):
        return ecgs or lists, []
    for each in lists:
        is_timed = each.outline.start and all(ecg.outline.start for ecg in ecgs)
        is_concurrent = any(overlap_s(each.outline, ecg.outline) > 0 for ecg in ecgs)
        if not is_concurrent and (is_timed or each.has_annotated_beats):
            raise several_recordings([*ecgs, *lists], "an ECG, and beats of another time")
    is_brief = sum(s.duration_s for s in ecgs) < 0.5 * sum(s.duration_s for s in lists)
    if is_brief and all(source.outline.start for source in (*ecgs, *lists)):
        text = "The ECG covers under half of the list of beats beside it, so the list was analysed."
        return lists, [Note("file-unused", text)]
    return ecgs, [Note("file-unused", "The ECG was analysed, and not the list of beats beside it.")]
