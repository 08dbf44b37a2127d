"""WFDB records: signals, segments, or beat annotations alone.

Not read with the wfdb package, which believes a header's lengths, follows its names out of the
folder and onto the network, and refuses names with spaces. The tests compare the two.
"""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.channels.labels import classify, is_nameless, make_unique
from analysis.recording.channels.leads import LOWEST_RATE_HZ
from analysis.recording.errors import RecordingError
from analysis.recording.formats.wfdb.annotations import BEAT_SUFFIXES, read_beats
from analysis.recording.formats.wfdb.header import WfdbHeader, parse_header
from analysis.recording.formats.wfdb.segments import join_segments
from analysis.recording.formats.wfdb.siblings import Siblings
from analysis.recording.formats.wfdb.signal_file import SignalFile
from analysis.recording.header import Channel, Header
from analysis.recording.limits import check_duration, check_signal_count
from analysis.recording.opened_file import Source, Track

_DEFAULT_GAIN = 200.0
_NULL_FILE = "~"


def open_wfdb(header_path: Path, chosen: Path | None = None) -> Source:
    """``chosen`` is the file that the user named; of beat annotations, it is tried first."""
    header, siblings = parse_header(header_path), Siblings(header_path)
    if header.segments:
        source = _open_segments(header, siblings)
    else:
        source = _open_whole(header, siblings, chosen)
    check_duration(source.duration_s)
    notes = [*source.notes, *siblings.notes]
    if header.has_odd_start:
        notes.append(Note("no-start-date", "The header's date or time could not be read."))
    return replace(source, notes=tuple(dict.fromkeys(notes)))


def _summary(header: WfdbHeader, name: str = "WFDB") -> Header:
    return Header(format=name, start_date=header.start_date, start_time=header.start_time)


def _missing(name: str) -> RecordingError:
    return RecordingError(
        f"The file {name} is missing: the record's header names it. Give all the files of the "
        "record together, or a zip of them."
    )


def _open_whole(header: WfdbHeader, siblings: Siblings, chosen: Path | None) -> Source:
    """The signals; and the annotated beats, unless a signal can be the ECG."""
    signals, absent = _open_signals(header, siblings)
    channels = [track.channel for track in signals.tracks] if signals else []
    if signals and any(channel.kind == "ecg" for channel in channels):
        return signals
    may_be_ecg = any(is_nameless(c.label) and c.fs >= LOWEST_RATE_HZ for c in channels)
    beats = None if may_be_ecg else _open_beats(header, siblings, chosen)
    if beats and signals:
        return replace(
            beats,
            duration_s=max(beats.duration_s, signals.duration_s),
            files=(*beats.files, *signals.files),
            notes=(*beats.notes, *signals.notes),
            tracks=signals.tracks,
        )
    if absent and not beats:
        raise _missing(absent[0])
    if source := beats or signals:
        return source
    raise RecordingError(
        "The record has neither a signal nor beats. Give its .dat file, or its beat annotations "
        "(.qrs, .ecg or .atr), together with the header."
    )


def _open_signals(header: WfdbHeader, siblings: Siblings) -> tuple[Source | None, list[str]]:
    """None if no signal file is there; and the names of those that are absent."""
    labels = make_unique(spec.label for spec in header.signals)
    by_file = defaultdict(list)
    for label, spec in zip(labels, header.signals, strict=True):
        if spec.file != _NULL_FILE and spec.format != 0:
            by_file[spec.file].append((label, spec))
    paths = {name: siblings.signal_file(name, set(by_file)) for name in by_file}
    files = {
        name: SignalFile(path, [spec for _, spec in by_file[name]])
        for name, path in paths.items()
        if path
    }
    absent = [name for name in by_file if name not in files]
    if not files:
        return None, absent
    frame_count, notes = _length(header, max(file.frame_count for file in files.values()))
    tracks = tuple(
        _track(file, signal, label, header.frame_hz, frame_count)
        for name, file in files.items()
        for signal, (label, _) in enumerate(by_file[name])
    )
    if absent:
        notes.append(Note("file-missing", "One of the record's signal files is missing."))
    source = Source(
        header=_summary(header),
        duration_s=frame_count / header.frame_hz,
        files=(header.path, *(file.path for file in files.values())),
        notes=tuple(notes),
        tracks=tracks,
    )
    return source, absent


def _length(header: WfdbHeader, held: int) -> tuple[int, list[Note]]:
    declared, minutes = header.frame_count, held / header.frame_hz / 60
    if held == 0:
        raise RecordingError("The record's signal file holds no samples. Copy it again.")
    if declared > held:
        text = f"The signal file ends early. Its {minutes:,.1f} minutes were read."
        return held, [Note("truncated-file", text)]
    # Up to a second more is padding, or the tail of a skewed signal.
    if declared and held - declared <= header.frame_hz:
        return declared, []
    stated = "too short a length" if declared else "no length"
    text = f"The header gives {stated}. All {minutes:,.1f} minutes in the signal file were read."
    return held, [Note("record-count", text)]


def _track(file: SignalFile, signal: int, label: str, frame_hz: float, frame_count: int) -> Track:
    spec = file.specs[signal]
    notes = []
    if spec.gain is None:
        text = "The header gives the ECG no gain, so WFDB's usual 200 steps a millivolt was taken."
        notes.append(Note("uncalibrated", text))
    if file.frame_count < frame_count:
        notes.append(Note("truncated-file", "The ECG's signal file ends before the others."))
    if spec.skew_frames >= file.frame_count > 0:
        raise RecordingError(
            f"The header shifts “{label}” by {spec.skew_frames:,} frames, past the end of the "
            "record. Export the record again."
        )

    def read(first: int, stop: int) -> FloatArray:
        samples = np.full(stop - first, np.nan)
        first_frame, skip = divmod(first + spec.skew_frames * spec.per_frame, spec.per_frame)
        stop_frame = -(-stop // spec.per_frame) + spec.skew_frames
        stop_frame = min(stop_frame, file.frame_count, frame_count)
        if first_frame < stop_frame:
            digital = file.digital(signal, first_frame, stop_frame)[skip : skip + stop - first]
            physical = (digital - float(spec.baseline)) / (spec.gain or _DEFAULT_GAIN)
            samples[: len(digital)] = np.where(digital == file.missing_value, np.nan, physical)
        return samples

    return Track(
        channel=Channel(label, classify(label, spec.unit), frame_hz * spec.per_frame, spec.unit),
        sample_count=frame_count * spec.per_frame,
        read=read,
        notes=tuple(notes),
    )


def _open_segments(header: WfdbHeader, siblings: Siblings) -> Source:
    check_duration(sum(length for _, length in header.segments) / header.frame_hz)
    parts: list[tuple[Source | None, int]] = []
    opened: dict[str, Source] = {}
    for name, length in header.segments:
        if name != _NULL_FILE and length and name not in opened:
            opened[name] = _open_segment(name, header, siblings)
        parts.append((opened.get(name), length))
    tracks = join_segments(parts, header.frame_hz)
    check_signal_count(len(tracks))
    if not tracks:
        raise RecordingError("The record's segments hold no signal. Export it again.")
    notes = [note for part in opened.values() for note in part.notes if note.code != "record-count"]
    if any(length and not part for part, length in parts):
        notes.append(Note("gaps", "The record has gaps. They keep their time and are not scored."))
    return Source(
        header=_summary(header),
        duration_s=sum(length for _, length in parts) / header.frame_hz,
        files=(header.path, *(file for part in opened.values() for file in part.files)),
        notes=tuple(notes),
        tracks=tracks,
    )


def _open_segment(name: str, parent: WfdbHeader, siblings: Siblings) -> Source:
    path = siblings.named(f"{name}.hea")
    if path is None:
        raise _missing(f"{name}.hea")
    header = parse_header(path)
    if not header.signals or header.frame_hz != parent.frame_hz:
        raise RecordingError(
            f"The segment {name} holds no signals, or has another rate than its record. "
            "Export the record again."
        )
    source, absent = _open_signals(header, siblings)
    if absent and not (source and any(track.channel.kind == "ecg" for track in source.tracks)):
        raise _missing(absent[0])
    if source is None:
        raise _missing(header.signals[0].file)
    return source


def _open_beats(header: WfdbHeader, siblings: Siblings, chosen: Path | None) -> Source | None:
    candidates = [siblings.beside(suffix) for suffix in BEAT_SUFFIXES]
    # The labels in an .apn file are written as beats, one a minute.
    named = [spec.file for spec in header.signals if spec.file != _NULL_FILE]
    no_beats = {".hea", ".apn", ".st", ".dat", *(Path(name).suffix.casefold() for name in named)}
    if chosen and chosen.suffix.casefold() not in no_beats:
        candidates.insert(0, chosen)
    for path in filter(None, candidates):
        beats_s, resolution_hz = read_beats(path, header.frame_hz)
        if len(beats_s) > 1:
            text = f"The record comes without an ECG, so its {path.suffix} beats were analysed."
            return Source(
                header=_summary(header, "WFDB beats"),
                duration_s=max(header.frame_count / header.frame_hz, float(beats_s[-1])),
                files=(header.path, path),
                notes=(Note("beats-only", text),) if named else (),
                beats_s=beats_s,
                beat_resolution_hz=resolution_hz,
                has_annotated_beats=True,
            )
    return None
