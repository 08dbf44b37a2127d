"""From a path to a recording, its header, or the channels beside its ECG."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from analysis.notes import Note
from analysis.recording.channels.leads import choose_lead, read_lead, with_differences
from analysis.recording.channels.saturation import Saturation, read_saturation
from analysis.recording.channels.sensors import sensor_signals
from analysis.recording.checksum import checksum_of
from analysis.recording.errors import RecordingError
from analysis.recording.header import Header
from analysis.recording.limits import check_limit
from analysis.recording.night.align_oximeter import align_oximeter
from analysis.recording.night.assembly import open_source
from analysis.recording.night.group_by_clock import Outline
from analysis.recording.opened_file import Given, Source
from analysis.recording.recording import Recording, Signal

StrPath = str | os.PathLike[str]
Paths = StrPath | Sequence[StrPath]


def read_recording(
    path: Paths,
    channel: str | None = None,
    fs: float | None = None,
    time_zone: str | tzinfo | None = None,
) -> Recording:
    """Read one ECG lead or a list of beats, and the oxygen saturation if there is one.

    ``path`` is a file in one of the formats of docs/files.md, a zip or a folder, or a list of the
    files of one night. ``channel`` is a channel's or a column's label; without it, the clearest
    ECG lead is taken. ``fs`` is the rate in Hz of a file that states none. ``time_zone``, such as
    "Europe/Dublin", is where stamps in UTC were recorded.

    Raises RecordingError with the cause and what to do.
    """
    paths, given = _paths(path), _given(channel, fs, time_zone)
    with open_source(*paths, given=given) as source:
        if source.outline.kind == "oximeter" and all(t.channel.fs == 1 for t in source.tracks):
            raise RecordingError(
                "The file holds an oximeter's readings, and no ECG and no RR intervals. Give it "
                "together with the same night's ECG or intervals."
            )
        has_sensors = any(t.channel.kind in ("airflow", "effort", "spo2") for t in source.tracks)
        recording = Recording(
            ecg=None,
            fs=source.beat_resolution_hz,
            duration_s=source.duration_s,
            beats_s=source.beats_s,
            header=_header(source),
            sha256=checksum_of(
                (*source.files, *(source.oximeter.files if source.oximeter else ()))
            ),
            notes=source.notes,
            conditions=source.conditions,
            cautions=source.cautions,
            read_sensors=partial(read_sensors, paths, given) if has_sensors else list,
        )
        is_chosen = channel is not None and source.tracks and source.has_annotated_beats
        if source.beats_s is None or is_chosen:
            lead, choice_notes = choose_lead(with_differences(source.tracks), channel)
            ecg, fs, lead_notes = read_lead(lead)
            notes = (*source.notes, *choice_notes, *lead_notes)
            recording = replace(
                recording, ecg=ecg, fs=fs, beats_s=None, channel=lead.channel.label, notes=notes
            )
        saturation = _saturation(source, recording)
        notes = (*recording.notes, *saturation.notes)
        return replace(recording, spo2=saturation.percent, spo2_fs=saturation.fs, notes=notes)


def _saturation(source: Source, recording: Recording) -> Saturation:
    own = read_saturation(source.tracks)
    if source.oximeter is None:
        return own
    if own.percent is None:
        return align_oximeter(source.oximeter, recording)
    text = "The recording has an SpO2 channel of its own, so the oximeter's file was not used."
    return replace(own, notes=(*own.notes, Note("file-unused", text)))


def read_spo2(path: Paths) -> Saturation:
    """The saturation alone, also of a recording that has neither an ECG nor beats."""
    with open_source(*_paths(path)) as source:
        return read_saturation(source.tracks)


def read_header(
    path: Paths,
    channel: str | None = None,
    fs: float | None = None,
    time_zone: str | tzinfo | None = None,
) -> Header:
    """What a recording says of itself, without its samples."""
    return read_outline(path, channel, fs, time_zone)[0]


def read_outline(
    path: Paths,
    channel: str | None = None,
    fs: float | None = None,
    time_zone: str | tzinfo | None = None,
) -> tuple[Header, Outline]:
    """The header, and what ``group_nights`` needs to know of a file or a record."""
    with open_source(*_paths(path), given=_given(channel, fs, time_zone)) as source:
        return _header(source), source.outline


def read_sensors(path: Paths, given: Given | None = None) -> list[Signal]:
    """Recorded airflow, effort and SpO2."""
    with open_source(*_paths(path), given=given) as source:
        return sensor_signals(source.tracks)


def _paths(path: Paths) -> list[Path]:
    return [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]


def _given(channel: str | None, fs: float | None, time_zone: str | tzinfo | None) -> Given:
    if fs is not None:
        if not fs > 0:
            raise RecordingError(f"The rate must be above 0 Hz, not {fs!r}.")
        check_limit("rate_hz", fs, "The rate that was given is", "Hz")
    if isinstance(time_zone, str):
        try:
            time_zone = ZoneInfo(time_zone)
        except (KeyError, ValueError, OSError) as error:
            raise RecordingError(
                f"There is no time zone “{time_zone}”. Give one such as Europe/Dublin."
            ) from error
    return Given(channel, None if fs is None else float(fs), time_zone)


def _header(source: Source) -> Header:
    return replace(
        source.header, channels=tuple(t.channel for t in with_differences(source.tracks))
    )
