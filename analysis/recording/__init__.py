"""EDF, BDF and WFDB files and lists of beats, read into a ``Recording``."""

from analysis.recording.contents import Channel, Header, Recording, RecordingError, Signal, Subject
from analysis.recording.reading import read_header, read_recording, read_sensors

__all__ = [
    "Channel",
    "Header",
    "Recording",
    "RecordingError",
    "Signal",
    "Subject",
    "read_header",
    "read_recording",
    "read_sensors",
]
