"""The header of an EDF, EDF+ or BDF file, as devices really write it."""

import re
from dataclasses import dataclass
from datetime import date, time
from itertools import accumulate
from typing import BinaryIO, Literal

from analysis.recording.errors import RecordingError
from analysis.recording.header import Subject
from analysis.recording.limits import check_signal_count
from analysis.recording.text import decode_bytewise, printable, to_number

BLOCK_BYTES = 256
_FILE_FIELDS = {
    "version": 8, "patient": 80, "recording": 80, "date": 8, "time": 8, "header size": 8,
    "reserved": 44, "number of records": 8, "record duration": 8, "number of signals": 4,
}  # fmt: skip
_SIGNAL_FIELDS = {
    "label": 16, "transducer": 80, "unit": 8, "physical minimum": 8, "physical maximum": 8,
    "digital minimum": 8, "digital maximum": 8, "filter": 80, "samples per record": 8, "spare": 32,
}  # fmt: skip
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# What writers put where the date is unknown or was removed.
_PLACEHOLDER_DATES = {date(1985, 1, 1), date(2000, 1, 1), date(1899, 12, 30), date(1900, 1, 1)}
_SEXES: dict[str, Literal["female", "male"]] = {"F": "female", "M": "male"}

Fields = dict[str, str]


@dataclass(frozen=True)
class EdfHeader:
    fields: Fields
    signals: list[Fields]
    sample_bytes: int
    samples_per_record: list[int]

    @property
    def byte_offsets(self) -> list[int]:
        """Of each signal within a record, and last the record's size."""
        return [0, *accumulate(count * self.sample_bytes for count in self.samples_per_record)]

    @property
    def format(self) -> str:
        if self.sample_bytes == 3:
            return "BDF"
        return "EDF+" if self.fields["reserved"].startswith("EDF+") else "EDF"


def is_edf(start: bytes) -> bool:
    if start.startswith((b"\xffBIOSEMI", b"0       ", b"0\0\0\0\0\0\0\0")):
        # A list of numbers can begin with a padded 0, too.
        return not re.search(b"[\r\n]", start[:64])
    # With an odd version, the date, the time and the header's size still show it.
    fixed = re.fullmatch(rb"(\d\d\D\d\d\D\d\d){2}\d+ *", start[168:192])
    return bool(fixed) and start[252:256].strip().isdigit() and b"\n" not in start[:256]


def parse_header(file: BinaryIO) -> EdfHeader:
    raw = _read_whole(file, BLOCK_BYTES)
    (fields,) = _split(raw, _FILE_FIELDS, 1)
    count = whole_number(fields, "number of signals")
    check_signal_count(count)
    signals = _split(_read_whole(file, BLOCK_BYTES * count), _SIGNAL_FIELDS, count)
    lengths = [whole_number(signal, "samples per record") for signal in signals]
    return EdfHeader(fields, signals, 3 if raw[0] == 0xFF else 2, lengths)


def damaged(fields: Fields, name: str) -> RecordingError:
    return RecordingError(
        f"The file's header is damaged: its {name} is “{fields[name]}”. Export the recording again."
    )


def whole_number(fields: Fields, name: str) -> int:
    number = to_number(fields[name])
    if number is None or not 0 <= number < 1e9 or number != int(number):
        raise damaged(fields, name)
    return int(number)


def start_date(fields: Fields) -> date | None:
    words = fields["recording"].split()
    if words[:2] == ["Startdate", "X"]:
        return None
    found = _long_date(words[1]) if words[:1] == ["Startdate"] and len(words) > 1 else None
    if found is None and (parts := _three_numbers(fields["date"])):
        day, month, year = parts
        found = _date(year + (1900 if year >= 85 else 2000), month, day)
    return None if found in _PLACEHOLDER_DATES else found


def start_time(fields: Fields) -> time | None:
    parts = _three_numbers(fields["time"])
    return time(*parts) if parts and parts[0] < 24 and max(parts) < 60 else None


def subject(fields: Fields) -> Subject:
    """EDF+ gives code, sex, birth date and name. Anything else is kept whole, as the name."""
    words = fields["patient"].split()
    if words[:1] in (["F"], ["M"]) and set(words[1:]) <= {"X"}:
        # The code is left out, and the sex has moved into its place.
        return Subject(sex=_SEXES[words[0]])
    if len(words) < 2 or words[1].upper() not in ("F", "M", "X"):
        return Subject(name=None if words in ([], ["X"]) else fields["patient"])
    code, sex, born, name = [None if word == "X" else word for word in [*words, "X", "X"][:4]]
    birth_date = _long_date(born or "")
    return Subject(
        identifier=code,
        name=name.replace("_", " ") if name else None,
        birth_date=None if birth_date and birth_date.year <= 1900 else birth_date,
        sex=_SEXES.get((sex or "").upper()),
    )


def _read_whole(file: BinaryIO, size: int) -> bytes:
    raw = file.read(size)
    if len(raw) < size:
        raise RecordingError("The file is cut off inside its header. Copy or export it again.")
    return raw


def _split(raw: bytes, widths: dict[str, int], count: int) -> list[Fields]:
    rows: list[Fields] = [{} for _ in range(count)]
    position = 0
    for name, width in widths.items():
        for row in rows:
            # What follows a NUL byte is left-over memory.
            value = raw[position : position + width].lstrip(b"\0").split(b"\0")[0]
            row[name] = printable(decode_bytewise(value))
            position += width
    return rows


def _three_numbers(text: str) -> tuple[int, int, int] | None:
    found = re.fullmatch(r"([0-9]{1,2})\W+([0-9]{1,2})\W+([0-9]{1,2})", text)
    return (int(found[1]), int(found[2]), int(found[3])) if found else None


def _long_date(text: str) -> date | None:
    found = re.fullmatch(r"([0-9]{1,2})-([A-Z]{3})-([0-9]{4})", text.upper())
    if not found or found[2] not in _MONTHS:
        return None
    return _date(int(found[3]), _MONTHS.index(found[2]) + 1, int(found[1]))


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None
