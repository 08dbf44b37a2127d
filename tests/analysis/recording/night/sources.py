"""Opened files made in memory, so that joining and aligning are tested without a reader."""

from datetime import timedelta
from pathlib import Path

import numpy as np

from analysis.recording import Channel, Header, Subject
from analysis.recording.channels.labels import classify
from analysis.recording.opened_file import Source, Track
from tests.analysis.recording.text_files import START


def track(label, values, fs=1.0, unit="", **fields):
    values = np.asarray(values, dtype=float)
    channel = Channel(label, classify(label, unit), fs, unit)
    return Track(channel=channel, sample_count=len(values), read=lambda a, b: values[a:b], **fields)


def header(at_s=0, *, has_date=True, who=None, **fields):
    """Of a recording that begins ``at_s`` after ``START``; None is one without a clock."""
    start = START + timedelta(seconds=at_s or 0)
    day, clock = (None, None) if at_s is None else (start.date(), start.time())
    return Header("made", day if has_date else None, clock, subject=Subject(name=who), **fields)


def source(header, *tracks, name="part", **fields):
    fields.setdefault("duration_s", tracks[0].sample_count / tracks[0].channel.fs if tracks else 0)
    return Source(header=header, tracks=tracks, files=(Path(name),), **fields)
