"""A file as its format's reader opens it: the header, and tracks that are read on demand."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.header import Channel, Header
from analysis.recording.night.group_by_clock import Outline

# A recorder writes the count of its records last.
_CUT_OFF_CODES = ("truncated-file", "file-missing", "record-count")


@dataclass(frozen=True)
class Given:
    """What the user says, where a file does not."""

    channel: str | None = None
    fs: float | None = None
    #: For stamps in UTC. None keeps them in UTC.
    time_zone: tzinfo | None = None
    spo2_column: str | None = None


@dataclass(frozen=True, kw_only=True)
class Track:
    channel: Channel
    sample_count: int
    #: ``read(first, stop)`` gives those samples in the channel's unit, NaN in gaps.
    read: Callable[[int, int], FloatArray]
    #: Told only if this track is the one that is analysed.
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Source:
    header: Header
    duration_s: float
    files: tuple[Path, ...] = ()
    notes: tuple[Note, ...] = ()
    tracks: tuple[Track, ...] = ()
    #: For a list of beats, whose tracks hold no ECG.
    beats_s: FloatArray | None = None
    beat_resolution_hz: float = 1000.0
    #: Whether the beats are annotations of a record, whose signals may be given beside them.
    has_annotated_beats: bool = False
    #: As on ``Recording``.
    conditions: frozenset[str] = frozenset()
    cautions: tuple[Note, ...] = ()

    @property
    def has_spo2(self) -> bool:
        return any(track.channel.kind == "spo2" for track in self.tracks)

    @property
    def outline(self) -> Outline:
        day, clock = self.header.start_date, self.header.start_time
        channels = [track.channel for track in self.tracks]
        kinds = {channel.kind for channel in channels}
        # One part of a night can have a slow column that may be an SpO2, and the next not.
        labels = sorted(c.label for c in channels if c.kind != "other" or c.fs != 1)
        return Outline(
            kind="beats" if self.beats_s is not None
            else "ecg" if "ecg" in kinds
            else "oximeter" if "spo2" in kinds
            else "unknown",
            start=datetime.combine(day, clock) if day and clock else None,
            duration_s=self.duration_s,
            layout=" ".join([self.header.format, *labels]),
            subject=self.header.subject,
            is_cut_off=any(note.code in _CUT_OFF_CODES for note in self.notes),
        )  # fmt: skip


def gaps_note(lost_s: float, count: int, where: str = "") -> Note:
    length = f"{lost_s / 60:,.1f} minutes" if lost_s >= 120 else f"{lost_s:.3g} s"
    places = where or ("in one place" if count == 1 else f"in {count:,} places")
    text = f"The recording lacks {length}, {places}. The gaps keep their time and are not scored."
    return Note("gaps", text)
