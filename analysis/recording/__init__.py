"""The files of a night, read into a ``Recording``."""

from analysis.recording.channels.saturation import LOWEST_SPO2_PERCENT
from analysis.recording.errors import (
    MissingDetailError,
    NoRecordingError,
    Preview,
    RecordingError,
    UnknownContentError,
)
from analysis.recording.file_fate import FileFate
from analysis.recording.header import Channel, Header, Subject
from analysis.recording.night.group_by_clock import Outline, group_nights
from analysis.recording.night.group_by_name import group_files
from analysis.recording.night.unpacking import is_clutter
from analysis.recording.read import (
    read_header,
    read_outline,
    read_recording,
    read_sensors,
    read_spo2,
)
from analysis.recording.recording import Recording, Signal

__all__ = [
    "LOWEST_SPO2_PERCENT",
    "Channel",
    "FileFate",
    "Header",
    "MissingDetailError",
    "NoRecordingError",
    "Outline",
    "Preview",
    "Recording",
    "RecordingError",
    "Signal",
    "Subject",
    "UnknownContentError",
    "group_files",
    "group_nights",
    "is_clutter",
    "read_header",
    "read_outline",
    "read_recording",
    "read_sensors",
    "read_spo2",
]
