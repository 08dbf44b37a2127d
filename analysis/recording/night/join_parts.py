"""One recording from consecutive files, each at its place by its clock."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.limits import check_duration
from analysis.recording.night.group_by_clock import Outline, follows, name_different_people, pause_s
from analysis.recording.opened_file import Source, Track, gaps_note
from analysis.user_text import isolated

# Clocks are written in whole seconds, and a list of beats is timed to within a beat or two.
_SEAMLESS_S = {"ecg": 1.0, "oximeter": 1.0, "beats": 3.0}
_RATE_TOLERANCE = 0.002


def join(sources: Sequence[Source]) -> Source:
    if len(sources) == 1:
        return sources[0]
    ordered = _in_order(sources)
    parts, outlines = [source for source, _ in ordered], [outline for _, outline in ordered]
    offsets_s, end_s, pauses_s = [], 0.0, []
    for outline in outlines:
        by_clock_s = (pause_s(outlines[0], outline) or 0.0) + outlines[0].duration_s
        is_seamless = abs(by_clock_s - end_s) < _SEAMLESS_S[outline.kind]
        offsets_s.append(end_s if is_seamless else by_clock_s)
        pauses_s.append(max(offsets_s[-1] - end_s, 0))
        end_s = offsets_s[-1] + outline.duration_s
    check_duration(end_s)
    notes = [Note("files-joined", f"{len(parts)} consecutive files were joined by their clocks.")]
    if any(pauses_s):
        notes.append(gaps_note(sum(pauses_s), int(np.count_nonzero(pauses_s)), "between the files"))
    labels = dict.fromkeys(track.channel.label for part in parts for track in part.tracks)
    return replace(
        parts[0],
        duration_s=end_s,
        header=replace(parts[0].header, is_simulated=any(p.header.is_simulated for p in parts)),
        files=tuple(file for part in parts for file in part.files),
        notes=tuple(dict.fromkeys([*notes, *(note for part in parts for note in part.notes)])),
        tracks=tuple(_track(label, parts, offsets_s) for label in labels),
        beats_s=None if parts[0].beats_s is None else _beats(parts, offsets_s),
        conditions=frozenset().union(*(part.conditions for part in parts)),
        cautions=tuple(dict.fromkeys(note for part in parts for note in part.cautions)),
    )


def several_recordings(sources: Sequence[Source], cause: str) -> RecordingError:
    names = ", ".join(isolated(source.files[0].name) for source in sources[:5])
    return RecordingError(f"These are several recordings ({names}): {cause}. Give one at a time.")


def _in_order(sources: Sequence[Source]) -> list[tuple[Source, Outline]]:
    outlines = [source.outline for source in sources]
    if not all(outline.start for outline in outlines):
        outlines = _by_time_of_day(sources)
    # The ECG can be in a channel without a name.
    outlines = [replace(o, kind="ecg") if o.kind == "unknown" else o for o in outlines]
    ordered = sorted(zip(sources, outlines, strict=True), key=lambda pair: pair[1].start or 0)
    if any(name_different_people(one, other) for one in outlines for other in outlines):
        raise several_recordings(sources, "they name different people")
    for (_, earlier), (_, later) in pairwise(ordered):
        if earlier.layout != later.layout:
            raise several_recordings(sources, "their formats or their channels differ")
        if not follows(earlier, later):
            apart_s = pause_s(earlier, later) or 0
            cause = (
                f"{apart_s / 3600:,.1f} hours lie between them" if apart_s > 0 else "they overlap"
            )
            raise several_recordings(sources, cause)
    return ordered


def _by_time_of_day(sources: Sequence[Source]) -> list[Outline]:
    """Without dates, the night begins after the longest pause round the clock."""
    clocks = [source.header.start_time for source in sources]
    starts = [datetime.combine(date(2000, 1, 1), clock) for clock in clocks if clock]
    days = [source.header.start_date for source in sources if source.header.start_date]
    if len(starts) < len(sources) or (days and (max(days) - min(days)).days > 1):
        raise several_recordings(sources, "they have no clocks by which to join them")
    day = timedelta(days=1)
    first = min(starts, key=lambda begin: max((start - begin) % day for start in starts))
    return [
        replace(source.outline, start=first + (start - first) % day)
        for source, start in zip(sources, starts, strict=True)
    ]


def _beats(parts: Sequence[Source], offsets_s: list[float]) -> FloatArray:
    joined = np.zeros(0)
    for part, offset_s in zip(parts, offsets_s, strict=True):
        own_s = offset_s + (np.zeros(0) if part.beats_s is None else part.beats_s)
        joined = np.append(joined, own_s[own_s > joined.max(initial=-1) + 1e-3])
    return joined


def _track(label: str, parts: Sequence[Source], offsets_s: list[float]) -> Track:
    placed = [
        (track, offset_s)
        for part, offset_s in zip(parts, offsets_s, strict=True)
        for track in part.tracks
        if track.channel.label == label
    ]
    tracks = [track for track, _ in placed]
    longest = max(tracks, key=lambda track: track.sample_count).channel
    for track in tracks:
        if (
            abs(track.channel.fs / longest.fs - 1) > _RATE_TOLERANCE
            or track.channel.unit != longest.unit
        ):
            raise several_recordings(parts, f"the rate or the unit of “{label}” differs")
    firsts = [round(offset_s * longest.fs) for _, offset_s in placed]

    def read(first: int, stop: int) -> FloatArray:
        samples = np.full(stop - first, np.nan)
        for track, at in zip(tracks, firsts, strict=True):
            a, b = max(first, at), min(stop, at + track.sample_count)
            if a < b:
                samples[a - first : b - first] = track.read(a - at, b - at)
        return samples

    return Track(
        channel=longest,
        sample_count=firsts[-1] + tracks[-1].sample_count,
        read=read,
        notes=tuple(dict.fromkeys(note for track in tracks for note in track.notes)),
    )
