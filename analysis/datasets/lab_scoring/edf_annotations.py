"""The annotations of an EDF+ or BDF+ file, beside its signals or on their own."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from pathlib import Path

from analysis.datasets.lab_scoring import names
from analysis.datasets.lab_scoring.contents import Mark, Sheet
from analysis.recording.errors import RecordingError
from analysis.recording.formats.edf import header as edf_header
from analysis.recording.formats.edf.header import BLOCK_BYTES, EdfHeader
from analysis.recording.text import decode_bytewise, to_number

_ANY_DAY = date(2000, 1, 1)
_SECONDS = r"[0-9]{1,9}(?:[.,][0-9]*)?"
_LIST = re.compile(rf"([+-]{_SECONDS})(?:\x15({_SECONDS})?)?\x14([^\0]*)".encode())


def holds_signals(path: Path) -> bool:
    with path.open("rb") as file:
        header = edf_header.parse_header(file)
    return len(_annotation_signals(header)) < len(header.signals)


def read_edf_annotations(path: Path) -> Sheet:
    with path.open("rb") as file:
        header = edf_header.parse_header(file)
    marks, first_s = [], None
    for raw in _annotation_bytes(path, header):
        for onset, duration, texts in _LIST.findall(raw):
            start_s, duration_s = float(onset.replace(b",", b".")), to_number(duration.decode())
            # The first list has no text, and stamps the first sample.
            if first_s is None:
                first_s = start_s if texts.startswith(b"\x14") else 0.0
            for name in filter(None, map(str.strip, decode_bytewise(texts).split("\x14"))):
                marks.append(
                    Mark(name, start_s - first_s, duration_s, names.meaning(name, duration_s))
                )
    day, clock = edf_header.start_date(header.fields), edf_header.start_time(header.fields)
    # Midnight on no day is what writers put where they have no clock.
    if day is None and clock == time():
        clock = None
    elif clock and first_s:
        clock = (datetime.combine(_ANY_DAY, clock) + timedelta(seconds=first_s)).time()
    return Sheet(
        format="EDF+ annotations",
        marks=marks,
        start_date=day,
        start_time=clock,
    )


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
    with path.open("rb") as file:
        for record in range(count):
            for signal in signals:
                file.seek(first_byte + record * offsets[-1] + offsets[signal])
                yield file.read(offsets[signal + 1] - offsets[signal])
