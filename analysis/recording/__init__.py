"""The files of a night, read into a ``Recording``."""

from analysis.recording.errors import MissingDetailError, Preview, RecordingError
from analysis.recording.header import Channel, Header, Subject
from analysis.recording.night.group_by_clock import Outline, group_nights
from analysis.recording.read import (
    read_header,
    read_outline,
    read_recording,
    read_sensors,
    read_spo2,
)
from analysis.recording.recording import Recording, Signal

__all__ = [
    "Channel",
    "Header",
    "MissingDetailError",
    "Outline",
    "Preview",
    "Recording",
    "RecordingError",
    "Signal",
    "Subject",
    "group_nights",
    "read_header",
    "read_outline",
    "read_recording",
    "read_sensors",
    "read_spo2",
]
