"""The formats, each told by its content. A reader is one file and one line in ``READERS``."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from analysis.recording.errors import NoRecordingError, RecordingError, no_recording
from analysis.recording.formats.edf.header import is_edf
from analysis.recording.formats.edf.reader import open_edf
from analysis.recording.formats.fit import is_fit, open_fit
from analysis.recording.formats.ishne import is_ishne, open_ishne
from analysis.recording.formats.json_file import is_json, open_json
from analysis.recording.formats.matlab.reader import is_matlab, open_matlab
from analysis.recording.formats.sml import is_sml, open_sml
from analysis.recording.formats.text.reader import is_text, open_text
from analysis.recording.formats.wfdb.membership import WFDB_SUFFIXES, header_of, missing_header
from analysis.recording.formats.wfdb.reader import open_wfdb
from analysis.recording.opened_file import Given, Source


class Reader(NamedTuple):
    #: Whether a file's first bytes are this format's.
    recognises: Callable[[bytes], bool]
    open: Callable[[Path, Given], Source]
    #: Whether such a file can be a part of a WFDB record instead.
    may_be_wfdb: bool = False


#: The first that recognises a file reads it.
READERS = {
    "EDF": Reader(is_edf, open_edf),
    "ISHNE": Reader(is_ishne, open_ishne),
    "FIT": Reader(is_fit, open_fit),
    "MATLAB": Reader(is_matlab, open_matlab, may_be_wfdb=True),
    "SML": Reader(is_sml, open_sml),
    "JSON": Reader(is_json, open_json),
    "text": Reader(is_text, open_text, may_be_wfdb=True),
}

_AS_EDF = "Export the recording as EDF or ISHNE from the program that made it."
# What is known by its first bytes, and not read.
_UNREAD = {
    rb"PK\x03\x04|PK\x05\x06|\x1f\x8b|7z\xbc|Rar!|BZh|\xfd7zXZ": (
        "a packed file that cannot be opened here. Unpack it first."
    ),
    rb"MATLAB 7\.3": "a MATLAB file of version 7.3. Save it again with the option -v7.",
    rb"\x89HDF": "an HDF5 file. Export the ECG as text or EDF.",
    rb"%PDF": f"a PDF, which holds only a picture of a recording. {_AS_EDF}",
    rb"\x89PNG|\xff\xd8\xff|GIF8": f"a picture. {_AS_EDF}",
    rb"\xd0\xcf\x11\xe0": "an Office document. Save its table as CSV.",
    rb"(?s).{128}DICM": f"a DICOM file. {_AS_EDF}",
    rb"(?s).{16}SCPECG": f"an SCP-ECG file, which holds a few seconds. {_AS_EDF}",
    rb"ANN  1\.0": "an ISHNE annotation file. Give the .ecg file beside it.",
    rb"GDF [12]": f"a GDF file. {_AS_EDF}",
    rb"(?s)\W{0,9}<.*<(TrainingCenterDatabase|gpx)\b": (
        "a TCX or GPX track, which holds no RR intervals. Export the original FIT file."
    ),
    rb"(?s)\W{0,9}<\?xml": f"an XML file, but no Suunto recording. {_AS_EDF}",
}


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


def open_file(path: Path, given: Given) -> Source:
    start, suffix = first_bytes(path), path.suffix.casefold()
    if not start:
        raise RecordingError(f"The file {path.name} is empty. Copy or export it again.")
    if suffix == ".hea":
        return open_wfdb(path)
    reader = next((each for each in READERS.values() if each.recognises(start)), None)
    if reader and not reader.may_be_wfdb:
        return reader.open(path, given)
    if header := header_of(path):
        return open_wfdb(header, chosen=path)
    for pattern, kind in _UNREAD.items():
        if re.match(pattern, start):
            raise NoRecordingError(f"{path.name} is {kind}")
    if reader is None:
        raise missing_header(path) if suffix in WFDB_SUFFIXES else no_recording()
    return reader.open(path, given)
