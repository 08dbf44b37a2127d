"""From a path to a recording, its header, or the channels beside its ECG."""

import hashlib
import math
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from analysis.recording.contents import Header, Recording, Signal
from analysis.recording.leads import choose_lead, read_lead, with_differences
from analysis.recording.opening import open_source
from analysis.recording.samples import read_track
from analysis.recording.source import Source

_SENSOR_COUNTS = {"airflow": 2, "effort": 2, "spo2": 1}
_SENSOR_RATE_HZ = 32


def read_recording(path: str | os.PathLike[str], channel: str | None = None) -> Recording:
    """Read one ECG lead, or a list of beats.

    ``path`` is an EDF or BDF file, any file of a WFDB record, a list of RR intervals, or a zip or
    a folder that holds one of these. ``channel`` is a channel's label; without it, the clearest
    ECG lead is taken. Raises RecordingError with the cause and what to do.
    """
    with open_source(Path(path), channel) as source:
        recording = Recording(
            ecg=None,
            fs=source.beat_resolution_hz,
            duration_s=source.duration_s,
            beats_s=source.beats_s,
            header=_header(source),
            notes=source.notes,
            read_sensors=partial(read_sensors, path) if source.tracks else list,
        )
        if source.tracks:
            lead, choice_notes = choose_lead(with_differences(source.tracks), channel)
            ecg, fs, lead_notes = read_lead(lead)
            notes = (*source.notes, *choice_notes, *lead_notes)
            recording = replace(recording, ecg=ecg, fs=fs, channel=lead.channel.label, notes=notes)
        return replace(recording, sha256=_checksum(source.files))


def read_header(path: str | os.PathLike[str], channel: str | None = None) -> Header:
    """What a recording says of itself, without its samples."""
    with open_source(Path(path), channel) as source:
        return _header(source)


def read_sensors(path: str | os.PathLike[str]) -> list[Signal]:
    """Recorded airflow, effort and SpO2, at no more than 32 Hz."""
    signals = []
    with open_source(Path(path)) as source:
        for kind, count in _SENSOR_COUNTS.items():
            for track in [t for t in source.tracks if t.channel.kind == kind][:count]:
                factor = math.ceil(track.channel.fs / _SENSOR_RATE_HZ)
                channel = replace(track.channel, fs=track.channel.fs / factor)
                signals.append(Signal(channel, read_track(track, reduce_by=factor)))
    return signals


def combined_checksum(file_checksums: Iterable[str]) -> str:
    """One file's own SHA-256; for several, that of theirs, whatever their names and order."""
    ordered = sorted(file_checksums)
    return (
        ordered[0] if len(ordered) == 1 else hashlib.sha256(" ".join(ordered).encode()).hexdigest()
    )


def _header(source: Source) -> Header:
    return replace(
        source.header, channels=tuple(t.channel for t in with_differences(source.tracks))
    )


def _checksum(files: Iterable[Path]) -> str:
    checksums = []
    for path in set(files):
        with path.open("rb") as file:
            checksums.append(hashlib.file_digest(file, "sha256").hexdigest())
    return combined_checksum(checksums)
