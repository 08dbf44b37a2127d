"""The files of a night, read into a ``Recording``."""

from analysis.recording.contents import (
    Channel,
    Header,
    MissingDetailError,
    Preview,
    Recording,
    RecordingError,
    Signal,
    Subject,
)
from analysis.recording.nights import Outline, group_nights
from analysis.recording.reading import (
    read_header,
    read_outline,
    read_recording,
    read_sensors,
    read_spo2,
)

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
