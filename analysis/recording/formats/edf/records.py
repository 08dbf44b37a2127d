"""The data records of an EDF or BDF file: how many there are, when each begins, and their bytes."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import FloatArray, IntArray
from analysis.notes import Note
from analysis.recording.channels.samples import from_24_bits
from analysis.recording.errors import RecordingError
from analysis.recording.formats.edf.header import BLOCK_BYTES, EdfHeader
from analysis.recording.text import to_number

# Records up to this size are read whole; of larger ones, only the wanted signal.
_SMALL_RECORD_BYTES = 2**15
_READ_BYTES = 2**22
_ONSET = re.compile(rb"([+-][0-9]+([.,][0-9]*)?)[\x14\x15]")
_ONSET_BYTES = 40


@dataclass(frozen=True)
class Records:
    path: Path
    header: EdfHeader
    first_byte: int
    count: int

    def digital(self, signal: int, first: int, stop: int) -> IntArray:
        """Samples ``first`` to ``stop`` of a signal, counted through the records without gaps."""
        width = self.header.sample_bytes
        raw = self._bytes(signal, first * width, stop * width)
        return raw.view("<i2") if width == 2 else from_24_bits(raw)

    def onsets_s(self, annotation_signal: int, first: int, stop: int) -> FloatArray:
        """The time stamps of EDF+ records; NaN where there is none."""
        offsets = self.header.byte_offsets
        length = min(offsets[annotation_signal + 1] - offsets[annotation_signal], _ONSET_BYTES)
        onsets_s = np.full(stop - first, np.nan)
        with self.path.open("rb") as file:
            for record in range(first, stop):
                file.seek(self.first_byte + record * offsets[-1] + offsets[annotation_signal])
                if found := _ONSET.match(file.read(length)):
                    onsets_s[record - first] = float(found[1].replace(b",", b"."))
        return onsets_s

    def _bytes(self, signal: int, first: int, stop: int) -> NDArray[np.uint8]:
        offsets = self.header.byte_offsets
        record_bytes, offset = offsets[-1], offsets[signal]
        own_bytes = offsets[signal + 1] - offset
        parts = [np.zeros(0, dtype=np.uint8)]
        with self.path.open("rb") as file:
            while first < stop:
                record, skip = divmod(first, own_bytes)
                file.seek(self.first_byte + record * record_bytes)
                if record_bytes <= _SMALL_RECORD_BYTES:
                    count = min(-(-stop // own_bytes) - record, _READ_BYTES // record_bytes)
                    whole = np.frombuffer(file.read(count * record_bytes), dtype=np.uint8)
                    part = whole.reshape(count, -1)[:, offset : offset + own_bytes].ravel()
                    part = part[skip : skip + stop - first]
                else:
                    file.seek(offset + skip, 1)
                    size = min(own_bytes - skip, stop - first)
                    part = np.frombuffer(file.read(size), dtype=np.uint8).reshape(size)
                parts.append(part)
                first += len(part)
        return np.concatenate(parts)


def find_records(path: Path, header: EdfHeader, record_s: float) -> tuple[Records, list[Note]]:
    """The file's size decides: a device that loses power leaves a wrong count in the header."""
    record_bytes, file_bytes = header.byte_offsets[-1], path.stat().st_size
    declared = int(to_number(header.fields["number of records"]) or -1)
    first_byte, notes = BLOCK_BYTES * (len(header.signals) + 1), []
    stated_first = int(to_number(header.fields["header size"]) or 0)
    if stated_first > first_byte and stated_first + declared * record_bytes == file_bytes:
        first_byte = stated_first
    elif stated_first != first_byte:
        notes.append(Note("header-repaired", "The header gave its own size wrongly."))

    count, leftover = divmod(file_bytes - first_byte, record_bytes)
    if count <= 0:
        raise RecordingError(
            "The file is cut off: it holds no whole data record. Copy or export it again."
        )
    surplus = file_bytes - first_byte - declared * record_bytes
    if declared > 0 and surplus > 0:
        is_scrap = leftover > 0 and (count - declared) * record_s < 60
        if count == declared or is_scrap or _is_padding(path, surplus):
            notes.append(Note("surplus-bytes", f"{surplus:,} bytes after the end were ignored."))
            return Records(path, header, first_byte, declared), notes
    if declared > count or leftover:
        kept = f"Its first {count * record_s / 60:,.1f} minutes are whole, and were read."
        notes.append(Note("truncated-file", f"The file ends early. {kept}"))
    if declared < count:
        text = (
            f"The header counts {declared:,} data records. The file holds {count:,}: all were read."
        )
        notes.append(Note("record-count", text))
    return Records(path, header, first_byte, count), notes


def _is_padding(path: Path, tail_bytes: int) -> bool:
    with path.open("rb") as file:
        file.seek(-tail_bytes, 2)
        return tail_bytes <= _READ_BYTES and len(set(file.read())) == 1
