"""What each format's reader offers, before any samples are read."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.contents import Channel, Header
from analysis.recording.nights import Outline


@dataclass(frozen=True)
class Given:
    """What the user says, where a file does not."""

    channel: str | None = None
    fs: float | None = None
    #: For stamps in UTC. None keeps them in UTC.
    time_zone: tzinfo | None = None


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
    #: As on ``Recording``.
    conditions: frozenset[str] = frozenset()
    cautions: tuple[Note, ...] = ()
    #: A file of its own, on its own clock.
    oximeter: "Source | None" = None

    @property
    def outline(self) -> Outline:
        day, clock = self.header.start_date, self.header.start_time
        channels = [track.channel for track in self.tracks]
        kinds = {channel.kind for channel in channels}
        return Outline(
            kind="beats" if self.beats_s is not None
            else "ecg" if "ecg" in kinds
            else "oximeter" if "spo2" in kinds
            else "unknown",
            start=datetime.combine(day, clock) if day and clock else None,
            duration_s=self.duration_s,
            layout=" ".join([self.header.format, *sorted(channel.label for channel in channels)]),
            subject=self.header.subject,
        )  # fmt: skip
