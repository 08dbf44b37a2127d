"""One track for each signal of a record that is stored in segments."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from analysis.arrays import FloatArray
from analysis.recording.channels.labels import millivolts_per_unit
from analysis.recording.errors import RecordingError
from analysis.recording.opened_file import Source, Track

#: A segment's track, the frame at which it begins, and its length in frames.
Piece = tuple[Track, int, int]


def join_segments(parts: Sequence[tuple[Source | None, int]], frame_hz: float) -> tuple[Track, ...]:
    """``parts`` holds each segment, or None for a gap, and its length in frames."""
    pieces: dict[str, list[Piece]] = defaultdict(list)
    frame = 0
    for segment, length in parts:
        for track in segment.tracks if segment else ():
            pieces[track.channel.label].append((track, frame, length))
        frame += length
    return tuple(_join(each, frame, frame_hz) for each in pieces.values())


def _join(pieces: list[Piece], frame_count: int, frame_hz: float) -> Track:
    channel = pieces[0][0].channel
    if any(track.channel.fs != channel.fs for track, _, _ in pieces):
        raise RecordingError(
            f"“{channel.label}” changes its rate between segments. Export the record at one rate."
        )
    per_frame = round(channel.fs / frame_hz)
    unit_mv = millivolts_per_unit(channel.unit) or 1.0

    def read(first: int, stop: int) -> FloatArray:
        samples = np.full(stop - first, np.nan)
        for track, frame, length in pieces:
            start = frame * per_frame
            a, b = max(first, start), min(stop, start + min(length * per_frame, track.sample_count))
            if a < b:
                scale = (millivolts_per_unit(track.channel.unit) or unit_mv) / unit_mv
                samples[a - first : b - first] = track.read(a - start, b - start) * scale
        return samples

    notes = tuple(dict.fromkeys(note for track, _, _ in pieces for note in track.notes))
    return Track(channel=channel, sample_count=frame_count * per_frame, read=read, notes=notes)
