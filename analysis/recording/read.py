"""From a path to a recording, its header, or the channels beside its ECG."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from analysis.recording.channels.leads import choose_lead, read_lead, with_differences
from analysis.recording.channels.saturation import Saturation, read_saturation
from analysis.recording.channels.sensors import sensor_signals
from analysis.recording.checksum import checksum_of
from analysis.recording.errors import RecordingError
from analysis.recording.header import Header
from analysis.recording.limits import check_limit
from analysis.recording.night.assembly import OpenedNight, open_night
from analysis.recording.night.choose_spo2 import (
    choose_saturation,
    is_oximeter_alone,
    read_oximeter_alone,
)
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
    *,
    spo2_column: str | None = None,
) -> Recording:
    """Read one night: an ECG lead or a list of beats, an oximeter's SpO2, or both.

    A file's format is told by its content. Consecutive files are joined by their clocks, and an
    oximeter's file is aligned with the heart by its clock and its pulse. docs/files.md lists the
    formats and the limits.

    Parameters
    ----------
    path : str, path-like, or a sequence of them
        A file, a zip or a folder, or the files of one night.
    channel : str, optional
        The label of the ECG's channel, or of the column of RR intervals. By default, the
        clearest ECG lead is taken.
    fs : float, optional
        The sampling rate in Hz, for a file that states none. A file's own rate wins.
    time_zone : str or tzinfo, optional
        Where stamps in UTC were recorded, such as "Europe/Dublin". By default they stay in UTC.
    spo2_column : str, optional
        The label of the SpO2's column or channel, for a file that leaves it in doubt.

    Returns
    -------
    Recording
        Its ``files`` say what became of each file, and its ``notes`` list each repair and guess.

    Raises
    ------
    RecordingError
        If the files cannot be used, or a detail must be given. The message says what to do.
    """
    paths, given = _paths(path), _given(channel, fs, time_zone, spo2_column)
    with open_night(*paths, given=given) as night:
        source = night.source
        has_sensors = any(t.channel.kind in ("airflow", "effort", "spo2") for t in source.tracks)
        recording = Recording(
            ecg=None,
            fs=source.beat_resolution_hz,
            duration_s=source.duration_s,
            beats_s=source.beats_s,
            header=_header(source),
            sha256=checksum_of(file for each in (source, *night.oximeters) for file in each.files),
            notes=source.notes,
            conditions=source.conditions,
            cautions=source.cautions,
            read_sensors=partial(read_sensors, paths, given) if has_sensors else list,
        )
        if is_oximeter_alone(source, channel):
            saturation, cautions = read_oximeter_alone(source)
            recording = replace(recording, fs=saturation.fs, cautions=(*source.cautions, *cautions))
        else:
            recording = _with_lead(recording, night, channel)
            saturation = choose_saturation(night, recording)
        return replace(
            recording,
            spo2=saturation.percent,
            spo2_fs=saturation.fs,
            notes=(*recording.notes, *saturation.notes, *night.ledger.notes()),
            files=night.ledger.fates,
        )


def _with_lead(recording: Recording, night: OpenedNight, channel: str | None) -> Recording:
    source = night.source
    is_chosen = channel is not None and source.tracks and source.has_annotated_beats
    if source.beats_s is not None and not is_chosen:
        return recording
    lead, choice_notes = choose_lead(with_differences(source.tracks), channel)
    ecg, fs, lead_notes = read_lead(lead)
    night.ledger.use(source, "ecg")
    notes = (*recording.notes, *choice_notes, *lead_notes)
    return replace(recording, ecg=ecg, fs=fs, beats_s=None, channel=lead.channel.label, notes=notes)


def read_spo2(path: Paths) -> Saturation:
    """The saturation alone, also of a recording that has neither an ECG nor beats."""
    with open_night(*_paths(path)) as night:
        return read_saturation(night.source.tracks)


def read_header(
    path: Paths,
    channel: str | None = None,
    fs: float | None = None,
    time_zone: str | tzinfo | None = None,
    *,
    spo2_column: str | None = None,
) -> Header:
    """What a recording says of itself, without its samples."""
    return read_outline(path, channel, fs, time_zone, spo2_column=spo2_column)[0]


def read_outline(
    path: Paths,
    channel: str | None = None,
    fs: float | None = None,
    time_zone: str | tzinfo | None = None,
    *,
    spo2_column: str | None = None,
) -> tuple[Header, Outline]:
    """The header, and what ``group_nights`` needs to know of a file or a record."""
    with open_night(*_paths(path), given=_given(channel, fs, time_zone, spo2_column)) as night:
        return _header(night.source), replace(night.source.outline, files=night.ledger.fates)


def read_sensors(path: Paths, given: Given | None = None) -> list[Signal]:
    """Recorded airflow, effort and SpO2."""
    with open_night(*_paths(path), given=given) as night:
        return sensor_signals(night.source.tracks)


def _paths(path: Paths) -> list[Path]:
    return [Path(path)] if isinstance(path, str | os.PathLike) else [Path(each) for each in path]


def _given(
    channel: str | None, fs: float | None, time_zone: str | tzinfo | None, spo2_column: str | None
) -> Given:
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
    return Given(channel, None if fs is None else float(fs), time_zone, spo2_column)


def _header(source: Source) -> Header:
    return replace(
        source.header, channels=tuple(t.channel for t in with_differences(source.tracks))
    )
