"""The scoring of Apnea-ECG (.apn), slpdb (.st) and ucddb (_respevt.txt and _stage.txt)."""

import re
from collections.abc import Iterator
from datetime import time
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np

from analysis.arrays import MINUTE_S
from analysis.datasets.lab_scoring import names
from analysis.datasets.lab_scoring.contents import DAY_S, EPOCH_S, Mark, Sheet, seconds_of_day
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.formats.wfdb.header import parse_header

#: What follows a record's name in the names of its scoring files.
ENDINGS = (".apn", ".st", "_respevt.txt", "_stage.txt")

_NORMAL, _APNEA, _SKIP, _TEXT = 1, 8, 59, 63
_SLPDB_EVENTS = {
    "H": "hypopnea", "HA": "hypopnea", "OA": "obstructive", "X": "obstructive",
    "CA": "central", "CAA": "central",
}  # fmt: skip
_UCDDB_STAGES = {"0": "W", "1": "REM", "2": "N1", "3": "N2", "4": "N3", "5": "N3"}
_UCDDB_EVENT = re.compile(
    r"^ *(\d\d):(\d\d):(\d\d) +(PB EVENT|CS EVENT|\S+) +(?:[A-Z]+ +)*(\d+)", re.MULTILINE
)


def read_minute_labels(path: Path) -> Sheet:
    labels = {_NORMAL: ("N", None), _APNEA: ("A", "apnea")}
    marks = [
        Mark(labels[code][0], start_s, MINUTE_S, labels[code][1])
        for start_s, code, _ in _annotations(path, MINUTE_S)
        if code in labels
    ]
    note = Note("whole-minutes", "The file labels whole minutes, not events, so it gives no AHI.")
    return Sheet(format="Minute labels (.apn)", marks=marks, has_single_events=False, notes=(note,))


def read_epoch_marks(path: Path) -> Sheet:
    marks = []
    for start_s, _, text in _annotations(path, EPOCH_S):
        if words := text.split():
            stage = "W" if words[0] in ("MT", "M") else names.stage(words[0]) or names.UNSCORED
            marks.append(Mark(words[0], start_s, EPOCH_S, stage))
            marks += [Mark(word, start_s, EPOCH_S, _SLPDB_EVENTS.get(word)) for word in words[1:]]
    text = "The file marks epochs. An event that spans two is counted twice, so the AHI runs high."
    notes = (Note("whole-epochs", text),)
    return Sheet(format="Epoch marks (.st)", marks=marks, has_single_events=False, notes=notes)


def is_event_list(text: str) -> bool:
    return "Respiratory Event List" in text[:500]


def read_event_list(text: str, start_time: time | None) -> Sheet:
    if start_time is None:
        raise RecordingError(
            "The events are listed by the time of day, and the recording's start is not known. "
            "Keep the file beside its recording."
        )
    marks = []
    for hour, minute, second, name, duration in _UCDDB_EVENT.findall(text):
        clock_s = int(hour) * 3600 + int(minute) * 60 + int(second)
        start_s = (clock_s - int(seconds_of_day(start_time))) % DAY_S
        marks.append(Mark(name, start_s, int(duration), names.event_kind(name)))
    return Sheet(format="ucddb event list", marks=marks)


def read_stage_list(text: str) -> Sheet:
    codes = text.replace("\x1a", "").split()
    if not all(len(code) == 1 and code.isdecimal() for code in codes):
        raise RecordingError("A _stage.txt must hold one digit for each 30 s, and nothing else.")
    marks = [
        Mark(code, number * EPOCH_S, EPOCH_S, _UCDDB_STAGES.get(code, names.UNSCORED))
        for number, code in enumerate(codes)
    ]
    return Sheet(format="ucddb stage list", marks=marks)


def _annotations(path: Path, step_s: int) -> Iterator[tuple[float, int, str]]:
    """Time, code and text of WFDB annotations that come every ``step_s``."""
    found = _parse(path.read_bytes())
    stated = (
        re.fullmatch(r"## time resolution: ([0-9]{1,9}(\.[0-9]+)?)", found[0][2]) if found else None
    )
    found = [row for row in found if row[1] and not row[2].startswith("##")]
    if stated and float(stated[1]):
        rate_hz = float(stated[1])
    elif path.with_suffix(".hea").is_file():
        rate_hz = parse_header(path.with_suffix(".hea")).frame_hz
    else:
        rate_hz = median([b[0] - a[0] for a, b in pairwise(found) if b[0] > a[0]] or [1]) / step_s
    for sample, code, text in found:
        yield round(sample / rate_hz / step_s) * step_s, code, text


def _parse(raw: bytes) -> list[tuple[int, int, str]]:
    # Not with wfdb.rdann, which can loop for ever on a damaged file.
    words = np.frombuffer(raw[: len(raw) // 2 * 2], dtype="<u2").tolist()
    found: list[tuple[int, int, str]] = []
    now = position = 0
    while position < len(words) and words[position]:
        code, value = divmod(words[position], 1024)
        position += 1
        if code == _SKIP and position + 1 < len(words):
            step = words[position] << 16 | words[position + 1]
            now += step - (step >> 31 << 32)
            position += 2
        elif code == _TEXT and found:
            text = raw[2 * position : 2 * position + value].decode("latin-1").strip("\0")
            found[-1] = (*found[-1][:2], text)
            position += (value + 1) // 2
        elif code < _SKIP:
            now += value
            found.append((now, code, ""))
    return found
