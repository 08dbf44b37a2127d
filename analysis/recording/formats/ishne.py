"""ISHNE Holter files (Badilini, Ann Noninvasive Electrocardiol 3:263, 1998)."""

import struct
from contextlib import suppress
from datetime import date, time
from pathlib import Path
from typing import Literal

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.channels.labels import make_unique
from analysis.recording.errors import RecordingError
from analysis.recording.header import Channel, Header, Subject
from analysis.recording.limits import check_duration
from analysis.recording.opened_file import Given, Source, Track
from analysis.recording.text import decode_bytewise, printable

_HEADER_BYTES = 522
_LEADS = (
    "ECG", "ECG", "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF",
    "V1", "V2", "V3", "V4", "V5", "V6", "ES", "AS", "AI",
)  # fmt: skip
_SEXES: dict[int, Literal["female", "male"]] = {1: "male", 2: "female"}
_LEAD_FAULT = -32768


def is_ishne(start: bytes) -> bool:
    return start.startswith(b"ISHNE1.0")


def open_ishne(path: Path, given: Given) -> Source:
    with path.open("rb") as file:
        raw = file.read(_HEADER_BYTES)
    if len(raw) < _HEADER_BYTES:
        raise _damaged("it is cut off inside its header")

    def shorts(offset: int, count: int = 1) -> tuple[int, ...]:
        return struct.unpack_from(f"<{count}h", raw, offset)

    declared, _, first_byte = struct.unpack_from("<3i", raw, 14)
    (lead_count,), (fs,) = shorts(156), shorts(272)
    if not 1 <= lead_count <= 12:
        raise _damaged(f"it declares {lead_count} leads")
    if fs <= 0:
        raise _damaged(f"its sampling rate is {fs}")
    count = (path.stat().st_size - first_byte) // (2 * lead_count)
    if first_byte < _HEADER_BYTES or count <= 0:
        raise _damaged("it holds no samples where its header says")
    check_duration(count / fs)

    def track(lead: int, label: str, nanovolts: int) -> Track:
        def read(first: int, stop: int) -> FloatArray:
            offset = first_byte + 2 * lead_count * first
            digital = np.fromfile(path, "<i2", (stop - first) * lead_count, offset=offset)
            digital = digital[lead::lead_count]
            scale = nanovolts * 1e-6 if nanovolts > 0 else 1.0
            return np.where(digital == _LEAD_FAULT, np.nan, digital * scale)

        channel = Channel(label, "ecg", float(fs), "mV" if nanovolts > 0 else "")
        return Track(channel=channel, sample_count=count, read=read)

    labels = make_unique(
        _LEADS[k] if 0 <= k < len(_LEADS) else "ECG" for k in shorts(158, lead_count)
    )
    day, clock, notes = _date(*shorts(138, 3)), None, []
    with suppress(ValueError):
        clock = time(*shorts(150, 3))  # type: ignore[arg-type]
    if day is None:
        notes.append(Note("no-start-date", "The file gives no valid date for the recording."))
    # Writers count the samples of one lead, or of all.
    if declared > count + fs and abs(declared / lead_count - count) > fs:
        text = f"The file ends early. Its {count / fs / 60:,.1f} minutes were read."
        notes.append(Note("truncated-file", text))
    name = " ".join(filter(None, (_text(raw[28:68]), _text(raw[68:108]))))
    subject = Subject(
        _text(raw[108:128]), name or None, _date(*shorts(132, 3)), _SEXES.get(shorts(128)[0])
    )
    return Source(
        header=Header("ISHNE", day, clock, subject=subject),
        duration_s=count / fs,
        files=(path,),
        notes=tuple(notes),
        tracks=tuple(map(track, range(lead_count), labels, shorts(206, lead_count))),
        conditions=frozenset({"pacemaker"} if shorts(230)[0] > 0 else ()),
    )


def _damaged(cause: str) -> RecordingError:
    return RecordingError(f"The ISHNE Holter file is damaged: {cause}. Export it again.")


def _text(raw: bytes) -> str | None:
    text = printable(decode_bytewise(raw.split(b"\0")[0]))
    return None if text.casefold() in ("", "none", "unknown", "-9", "x") else text


def _date(day: int, month: int, year: int) -> date | None:
    with suppress(ValueError):
        # Writers put 1 January 2000 where the date was removed.
        if year > 1900 and (day, month, year) != (1, 1, 2000):
            return date(year, month, day)
    return None
