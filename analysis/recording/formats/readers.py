"""The formats, each told by its content. A reader is one file and one line in ``READERS``."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from analysis.recording.errors import (
    MissingDetailError,
    NoRecordingError,
    RecordingError,
    UnknownContentError,
    unknown_format,
)
from analysis.recording.formats.edf.header import is_edf
from analysis.recording.formats.edf.reader import open_edf
from analysis.recording.formats.fit import is_fit, open_fit
from analysis.recording.formats.ishne import is_ishne, open_ishne
from analysis.recording.formats.json.reader import is_json, open_json
from analysis.recording.formats.matlab.reader import is_matlab, open_matlab
from analysis.recording.formats.sml import is_sml, open_sml
from analysis.recording.formats.text.reader import is_text, open_text
from analysis.recording.formats.wellue import is_wellue, open_wellue
from analysis.recording.formats.wfdb.membership import WFDB_SUFFIXES, header_of, missing_header
from analysis.recording.formats.wfdb.reader import open_wfdb
from analysis.recording.opened_file import Given, Source
from analysis.recording.text import decode
from analysis.user_text import isolated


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
    "Wellue": Reader(is_wellue, open_wellue, may_be_wfdb=True),
    "SML": Reader(is_sml, open_sml),
    "JSON": Reader(is_json, open_json),
    "text": Reader(is_text, open_text, may_be_wfdb=True),
}

_AS_EDF = "Export the recording as EDF or ISHNE from the program that made it."
# What is known by its first bytes to hold no signal, and what to do.
_NO_SIGNAL = {
    rb"%PDF": ("a PDF", f"It holds at most a picture of a recording. {_AS_EDF}"),
    rb"\x89PNG|\xff\xd8\xff|GIF8": ("a picture", _AS_EDF),
    rb"(?s)PK\x03\x04.*word/": ("an Office document", _AS_EDF),
    rb"(?s)\W{0,9}<.*<(TrainingCenterDatabase|gpx)\b": (
        "a TCX or GPX track",
        "It holds no RR intervals. Export the original FIT file.",
    ),
}
# What may hold one, and is not read.
_UNREAD = {
    rb"(?s)\xd0\xcf\x11\xe0|PK\x03\x04.*(Content_Types|xl/|opendocument)": (
        "an Office document. Save its table as CSV."
    ),
    rb"PK\x03\x04|PK\x05\x06|\x1f\x8b|7z\xbc|Rar!|BZh|\xfd7zXZ": (
        "a packed file that cannot be opened here. Unpack it first."
    ),
    rb"MATLAB 7\.3": "a MATLAB file of version 7.3. Save it again with the option -v7.",
    rb"\x89HDF": "an HDF5 file. Export the ECG as text or EDF.",
    rb"(?s).{128}DICM": f"a DICOM file. {_AS_EDF}",
    rb"(?s).{16}SCPECG": f"an SCP-ECG file, which holds a few seconds. {_AS_EDF}",
    rb"ANN  1\.0": "an ISHNE annotation file. Give the .ecg file beside it.",
    rb"GDF [12]": f"a GDF file. {_AS_EDF}",
    rb"(?s)\W{0,9}<\?xml": f"an XML file, but no Suunto recording. {_AS_EDF}",
}
_SCORING = "a scoring or a report"
_SCORING_WORD = re.compile(
    r"apn[eéo]|h[iy]popn|arousal|stage|stadium|\b(hyp|wake|wach|n[1-4]|rem|sleep)\b", re.I
)
_SURVEYED_BYTES = 2**18
# Fewer numbers are under a minute of beats.
_FEWEST_NUMBERS = 50
# A scored event has two dates, two times and a few measures at most.
_MOST_NUMBERS_AN_EVENT = 25


def first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(4096)


def open_file(path: Path, given: Given) -> Source:
    """Raises NoRecordingError only for a file that is known to hold no heartbeat and no SpO2."""
    try:
        return _open(path, given)
    except UnknownContentError as error:
        if held := _text_without_signal(path):
            raise NoRecordingError(str(error), held) from None
        raise
    except MissingDetailError as error:
        # Events' times rise as the numbers of beats' samples do, but a night has far more beats.
        is_short = error.needs == "rate" and path.stat().st_size <= _SURVEYED_BYTES
        if is_short and _text_without_signal(path) == _SCORING:
            text = f"The file is {_SCORING}, and not a recording. Choose the recording's file."
            raise NoRecordingError(text, _SCORING) from None
        raise


def _open(path: Path, given: Given) -> Source:
    start, suffix, name = first_bytes(path), path.suffix.casefold(), isolated(path.name)
    if not start:
        raise RecordingError(f"The file {name} is empty. Copy or export it again.")
    if suffix == ".hea":
        return open_wfdb(path)
    reader = next((each for each in READERS.values() if each.recognises(start)), None)
    if reader and not reader.may_be_wfdb:
        return reader.open(path, given)
    if header := header_of(path):
        return open_wfdb(header, chosen=path)
    for pattern, (held, advice) in _NO_SIGNAL.items():
        if re.match(pattern, start):
            raise NoRecordingError(f"{name} is {held}. {advice}", held)
    for pattern, kind in _UNREAD.items():
        if re.match(pattern, start):
            raise UnknownContentError(f"{name} is {kind}")
    if reader is None:
        raise missing_header(path) if suffix in WFDB_SUFFIXES else unknown_format()
    return reader.open(path, given)


def _text_without_signal(path: Path) -> str | None:
    """A letter has too few numbers for a signal, and a scoring names an event beside each few."""
    if not is_text(first_bytes(path)):
        return None
    with path.open("rb") as file:
        text = decode(file.read(_SURVEYED_BYTES))
    numbers = re.findall(r"\d+", text)
    # Single digits are codes, such as sleep stages.
    is_bare = len(numbers) < _FEWEST_NUMBERS or max(map(len, numbers)) == 1
    if is_bare and path.stat().st_size <= _SURVEYED_BYTES:
        return "text without a signal"
    is_scoring = 0 < len(numbers) < _MOST_NUMBERS_AN_EVENT * len(_SCORING_WORD.findall(text))
    return _SCORING if is_scoring else None
