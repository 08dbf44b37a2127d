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
from analysis.recording.reading import read_header, read_recording, read_spo2

__all__ = [
    "Channel",
    "Header",
    "MissingDetailError",
    "Preview",
    "Recording",
    "RecordingError",
    "Signal",
    "Subject",
    "read_header",
    "read_recording",
    "read_spo2",
]
