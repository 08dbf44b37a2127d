"""From a night's files, folders or zips to the sources that they make, with each file's fate."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.notes import Note
from analysis.recording.channels.labels import is_nameless
from analysis.recording.channels.leads import nameless_leads
from analysis.recording.channels.saturation import is_saturation, read_saturation
from analysis.recording.errors import (
    MissingDetailError,
    NoRecordingError,
    RecordingError,
    UnknownContentError,
)
from analysis.recording.formats.readers import READERS, first_bytes, open_file
from analysis.recording.formats.wfdb.membership import (
    SELF_CONTAINED_SUFFIXES,
    header_of,
    main_headers,
)
from analysis.recording.night.group_by_clock import chains_of, overlap_s
from analysis.recording.night.join_parts import join, several_recordings
from analysis.recording.night.ledger import Ledger
from analysis.recording.night.unnamed_spo2 import with_unnamed_spo2
from analysis.recording.night.unpacking import files_within, links_within
from analysis.recording.opened_file import Given, Source

#: A file is redundant if another one covers this share of its time.
LEAST_COVERED_SHARE = 0.9


@dataclass(frozen=True)
class OpenedNight:
    #: The heart's files, joined; or else an oximeter's.
    source: Source
    ledger: Ledger
    #: Those beside the heart, each on its own clock. The likeliest to fit comes first.
    oximeters: Sequence[Source] = ()
    #: The labels of the source's channels that may be an SpO2, and are not read as one.
    doubtful_spo2: Sequence[str] = ()


@contextmanager
def open_night(*paths: Path, given: Given | None = None) -> Iterator[OpenedNight]:
    try:
        with ExitStack() as folders:
            files, links = files_within(paths, folders), links_within(paths)
            ledger = Ledger(files | links)
            for link in links:
                ledger.refuse(link, RecordingError("It is a link. Give the file itself."))
            given = given or Given()
            night = _with_own_spo2(_assemble(list(files), given, ledger), given)
            for source in (*night.oximeters, night.source):
                ledger.use(source)
            yield night
    except PermissionError as error:
        raise RecordingError("The recording may not be read. Check its permissions.") from error


@contextmanager
def open_source(path: Path) -> Iterator[Source]:
    with open_night(path) as night:
        yield night.source


def _with_own_spo2(night: OpenedNight, given: Given) -> OpenedNight:
    source = night.source
    if source.header.format == "oximeter" or (
        source.outline.kind == "unknown" and not (given.channel or nameless_leads(source.tracks))
    ):
        return night
    source, doubtful = with_unnamed_spo2(source, None)
    # Beside an oximeter's file, the choice can be meant for a column of that file.
    if given.spo2_column and (not night.oximeters or given.spo2_column in doubtful):
        source, doubtful = with_unnamed_spo2(night.source, given.spo2_column)
    return replace(night, source=source, doubtful_spo2=doubtful)


def _may_hold_spo2(source: Source) -> bool:
    source, doubtful = with_unnamed_spo2(source, None)
    return source.has_spo2 or bool(doubtful)


def _is_covered(source: Source, by: Sequence[Source]) -> bool:
    """Without clocks, the lengths decide."""
    own = source.outline
    covered_s = sum(
        overlap_s(own, other) if own.start and other.start else other.duration_s
        for other in (each.outline for each in by)
    )
    return covered_s >= LEAST_COVERED_SHARE * source.duration_s


def _assemble(files: list[Path], given: Given, ledger: Ledger) -> OpenedNight:
    if not files:
        raise RecordingError("There are no files in it. Choose the recording's files.")
    if len(files) == 1:
        return OpenedNight(open_file(files[0], given), ledger)
    sources, errors = _open_each(files, given, ledger)
    hearts, notes = _hearts(sources, ledger)
    hearts = hearts or [source for source in sources if _may_hold_ecg(source, given)]
    others = [source for source in sources if all(source is not each for each in hearts)]
    oximeters = [source for source in others if source.outline.kind == "oximeter"]
    for source in others:
        if source.outline.kind == "unknown":
            ledger.leave_out(source, "None of its channels is named as an ECG or SpO2.")
    if hearts:
        if len(hearts) > 1 and (header := next((f for f in errors if f.suffix == ".hea"), None)):
            # Its segments only seem to be recordings of their own.
            raise errors[header]
        heart = join(hearts)
        heart = replace(heart, notes=(*heart.notes, *notes))
        return OpenedNight(heart, ledger, _likeliest_first(_joined_runs(oximeters), heart))
    worst = max(errors.values(), key=_urgency, default=None)
    # A damaged recording is worth mending before its oximeter is analysed alone.
    if worst and (not sources or not isinstance(worst, NoRecordingError | UnknownContentError)):
        raise worst
    return OpenedNight(_one_oximeter(oximeters, ledger) if oximeters else sources[0], ledger)


def _open_each(
    files: list[Path], given: Given, ledger: Ledger
) -> tuple[list[Source], dict[Path, RecordingError]]:
    """A WFDB record's main header stands for all its files."""
    sources, headers = [], main_headers(files)
    errors: dict[Path, RecordingError] = {}
    for file in dict.fromkeys([*headers, *files]):
        if headers and file not in headers and _is_part_of_a_record(file):
            if fault := errors.get(header_of(file) or file):
                ledger.refuse(file, fault)
            else:
                ledger.pass_over_annotations(file)
            continue
        try:
            sources.append(open_file(file, given))
        except RecordingError as error:
            if isinstance(error, MissingDetailError) and error.needs == "spo2_column":
                raise
            errors[file] = error
            ledger.refuse(file, error)
    return sources, errors


def _is_part_of_a_record(file: Path) -> bool:
    start = first_bytes(file)
    stands_alone = file.suffix.casefold() in SELF_CONTAINED_SUFFIXES or any(
        reader.recognises(start) for reader in READERS.values() if not reader.may_be_wfdb
    )
    return not stands_alone and header_of(file) is not None


def _urgency(error: RecordingError) -> tuple[bool, ...]:
    """A question comes first, then a damaged recording, then a file that may be one."""
    return (
        isinstance(error, MissingDetailError),
        not isinstance(error, NoRecordingError),
        not isinstance(error, UnknownContentError),
    )


def _may_hold_ecg(source: Source, given: Given) -> bool:
    labels = [track.channel.label for track in source.tracks if track.channel.kind != "spo2"]
    if given.channel in labels:
        return True
    return bool(nameless_leads(source.tracks)) if source.has_spo2 else any(map(is_nameless, labels))


def _hearts(sources: list[Source], ledger: Ledger) -> tuple[list[Source], list[Note]]:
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
        used, unused = lists, ecgs
        text = "The ECG covers under half of the list of beats beside it, so the list was analysed."
    else:
        used, unused = ecgs, lists
        text = "The ECG was analysed, and not the list of beats beside it."
    for source in unused:
        loses_spo2 = _may_hold_spo2(source) and not any(map(_may_hold_spo2, used))
        ledger.leave_out(source, text, is_redundant=_is_covered(source, used) and not loses_spo2)
    return used, [Note("file-unused", text)]


def _joined_runs(oximeters: list[Source]) -> list[Source]:
    """An oximeter's folder can hold several nights, or one night in two formats."""
    try:
        return [join(oximeters)] if oximeters else []
    except RecordingError:
        chains = chains_of([source.outline for source in oximeters])
        return [join([oximeters[index] for index in chain]) for chain in chains]


def _likeliest_first(oximeters: list[Source], heart: Source) -> list[Source]:
    return sorted(oximeters, key=lambda o: (-overlap_s(o.outline, heart.outline), -o.duration_s))


def _are_twins(one: Source, other: Source) -> bool:
    """Whether two oximeters' files begin together, and hold the same readings."""
    first, second = (read_saturation(source.tracks).percent for source in (one, other))
    if first is None or second is None or one.outline.start != other.outline.start:
        return False
    first, second = first[: len(second)], second[: len(first)]
    return bool(np.mean(first == second, where=is_saturation(first)) > 0.95)


def _one_oximeter(oximeters: list[Source], ledger: Ledger) -> Source:
    longest, *others = sorted(_joined_runs(oximeters), key=lambda source: -source.duration_s)
    for other in others:
        if not _are_twins(other, longest):
            raise several_recordings(oximeters, "they are not consecutive parts of one night")
        ledger.leave_out(other, "Another file holds the same readings.", is_redundant=True)
    return longest
