"""The annotations of an EDF+ or BDF+ file, beside its signals or on their own."""

import re
from collections.abc import Iterator
from datetime import time
from itertools import chain, islice
from pathlib import Path

from analysis.datasets.lab_scoring import names
from analysis.datasets.lab_scoring.bounds import (
    LARGEST_FILE_BYTES,
    MOST_EDF_RECORDS,
    check_count,
    collect,
)
from analysis.datasets.lab_scoring.contents import EVENT_KINDS, UNKNOWN, Mark, Sheet, Start
from analysis.datasets.lab_scoring.counting import SHORTEST_EVENT_S
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.formats.edf import header as edf_header
from analysis.recording.formats.edf.header import BLOCK_BYTES, EdfHeader
from analysis.recording.text import decode_bytewise, to_number

_SECONDS = r"[0-9]{1,9}(?:[.,][0-9]{0,20})?"
_LIST = re.compile(rf"([+-]{_SECONDS})(?:\x15({_SECONDS})?)?\x14([^\0]*)".encode())
_TEXT = re.compile(rb"[^\x14]+")
#: A lone digit or letter is as often a trigger as a stage, unless it lasts like an epoch.
_SHORTEST_CODE_S = 20
_MACHINE_FLAGS = Note(
    "machine-flags",
    "These are a ResMed machine's own flags, and no laboratory's scoring. The machine stamps an "
    "event at its end, so each was moved back by its duration.",
)


def holds_signals(path: Path) -> bool:
    with path.open("rb") as file:
        header = edf_header.parse_header(file)
    return _holds_signals(header)


def _holds_signals(header: EdfHeader) -> bool:
    # ResMed adds a checksum to each record.
    checksums = sum(signal["label"] == "Crc16" for signal in header.signals)
    return len(_annotation_signals(header)) + checksums < len(header.signals)


def read_edf_annotations(path: Path) -> Sheet:
    with path.open("rb") as file:
        header = edf_header.parse_header(file)
    lists = (found for raw in _annotation_bytes(path, header) for found in _LIST.finditer(raw))
    # The first list has no text, and stamps the first sample.
    first = list(islice(lists, 1))
    first_s = _onset_s(first[0]) if first and first[0][3].startswith(b"\x14") else 0.0
    marks = collect(mark for found in chain(first, lists) for mark in _marks(found, first_s))
    day, clock = edf_header.start_date(header.fields), edf_header.start_time(header.fields)
    start = Start(clock, (day,) if day else ())
    # Midnight on no day is what writers put where they have no clock.
    if day is None and clock == time():
        start = Start()
    elif clock and first_s:
        start = start.earlier(-first_s)
    if _is_resmed(header, marks):
        moved = [m._replace(start_s=m.start_s - (m.duration_s or SHORTEST_EVENT_S)) for m in marks]
        return Sheet(format="ResMed events", marks=moved, start=start, notes=(_MACHINE_FLAGS,))
    return Sheet(format="EDF+ annotations", marks=marks, start=start)


def _onset_s(found: re.Match[bytes]) -> float:
    return float(found[1].replace(b",", b"."))


def _marks(found: re.Match[bytes], first_s: float) -> Iterator[Mark]:
    duration_s = to_number((found[2] or b"").decode())
    for text in _TEXT.finditer(found[3]):
        if name := names.tidy(decode_bytewise(text[0]).strip()):
            meaning = names.meaning(name)
            if len(name) == 1 and names.stage(name) and (duration_s or 0) < _SHORTEST_CODE_S:
                meaning = UNKNOWN
            yield Mark(name, _onset_s(found) - first_s, duration_s, meaning)


def _is_resmed(header: EdfHeader, marks: list[Mark]) -> bool:
    """Its files have no signals and no stages, and open with these words and a duration of 0."""
    opens_so = bool(marks) and marks[0][:3] == ("Recording starts", 0, 0)
    has_stages = any(mark.meaning not in (None, UNKNOWN, *EVENT_KINDS) for mark in marks)
    return opens_so and not has_stages and not _holds_signals(header)


def _annotation_signals(header: EdfHeader) -> list[int]:
    return [i for i, s in enumerate(header.signals) if s["label"].endswith("DF Annotations")]


def _annotation_bytes(path: Path, header: EdfHeader) -> Iterator[bytes]:
    offsets, first_byte = header.byte_offsets, BLOCK_BYTES * (len(header.signals) + 1)
    signals = [i for i in _annotation_signals(header) if header.samples_per_record[i]]
    if not signals:
        return
    count, leftover = divmod(path.stat().st_size - first_byte, offsets[-1])
    declared = to_number(header.fields["number of records"]) or -1
    # Lost records would lose their events, and the AHI would be silently wrong.
    if count < declared or (leftover and count != declared):
        raise RecordingError("The file is cut off, so events may be missing. Export it again.")
    check_count(count * len(signals), MOST_EDF_RECORDS, "records of annotations")
    longest_bytes = max(offsets[signal + 1] - offsets[signal] for signal in signals)
    check_count(longest_bytes, LARGEST_FILE_BYTES, "bytes of annotations in one record")
    with path.open("rb") as file:
        for record in range(count):
            for signal in signals:
                file.seek(first_byte + record * offsets[-1] + offsets[signal])
                yield file.read(offsets[signal + 1] - offsets[signal])
