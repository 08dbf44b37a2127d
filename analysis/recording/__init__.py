"""EDF, BDF and WFDB files and lists of beats, read into a ``Recording``."""

from analysis.recording.model import Channel, Header, Recording, RecordingError, Signal, Subject
from analysis.recording.reading import read_companions, read_header, read_recording

__all__ = [
    "Channel",
    "Header",
    "Recording",
    "RecordingError",
    "Signal",
    "Subject",
    "read_companions",
    "read_header",
    "read_recording",
]
