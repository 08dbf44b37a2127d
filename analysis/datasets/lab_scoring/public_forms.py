"""The scoring of Apnea-ECG (.apn), slpdb (.st) and ucddb (_respevt.txt and _stage.txt)."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np

from analysis.arrays import MINUTE_S
from analysis.datasets.lab_scoring import names
from analysis.datasets.lab_scoring.bounds import MOST_ENTRIES, check_count, collect
from analysis.datasets.lab_scoring.contents import EPOCH_S, UNKNOWN, Mark, Sheet
from analysis.datasets.lab_scoring.stamps import Stamp, on_one_clock
from analysis.datasets.lab_scoring.vocabulary import UNSCORED
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.formats.wfdb.header import parse_header

#: What follows a record's name in the names of its scoring files.
ENDINGS = (".apn", ".st", "_respevt.txt", "_stage.txt")
EVENT_LIST = "ucddb event list"

_NORMAL, _APNEA, _SKIP, _TEXT = 1, 8, 59, 63
_SLPDB_EVENTS = {
    "H": "hypopnea", "HA": "hypopnea", "OA": "obstructive", "X": "obstructive",
    "CA": "central", "CAA": "central",
}  # fmt: skip
# Leg movements, arousals and movement time.
_SLPDB_OTHERS = re.compile(r"L+A?|A|MT?")
_UCDDB_STAGES = {"0": "W", "1": "REM", "2": "N1", "3": "N2", "4": "N3", "5": "N3"}
_UCDDB_EVENT = re.compile(
    r"^ *(\d\d):(\d\d):(\d\d) +(PB EVENT|CS EVENT|[!-~]{1,40}) +(?:[A-Z]+ +){0,3}(\d{1,9})",
    re.MULTILINE,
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
        if words := names.tidy(text).split():
            stage = "W" if words[0] in ("MT", "M") else names.stage(words[0]) or UNSCORED
            marks.append(Mark(words[0], start_s, EPOCH_S, stage))
            marks += [Mark(word, start_s, EPOCH_S, _slpdb_meaning(word)) for word in words[1:]]
    text = "The file marks epochs. An event that spans two is counted twice, so the AHI runs high."
    notes = (Note("whole-epochs", text),)
    return Sheet(format="Epoch marks (.st)", marks=marks, has_single_events=False, notes=notes)


def _slpdb_meaning(word: str) -> str | None:
    return None if _SLPDB_OTHERS.fullmatch(word) else _SLPDB_EVENTS.get(word, UNKNOWN)


def is_event_list(text: str) -> bool:
    return "Respiratory Event List" in text[:500]


def read_event_list(text: str) -> Sheet:
    check_count(text.count("\n"), MOST_ENTRIES, "lines")
    rows = _UCDDB_EVENT.findall(text)
    if not rows:
        return Sheet(format=EVENT_LIST, marks=[])
    clocks = [Stamp("", int(h) * 3600 + int(m) * 60 + int(s)) for h, m, s, _, _ in rows]
    seconds, start = on_one_clock(clocks, None)
    marks = collect(
        # The database's own AHI leaves its possible events out.
        Mark(name, start_s, int(duration), None if name == "POSSIBLE" else names.meaning(name))
        for start_s, (*_, name, duration) in zip(seconds, rows, strict=True)
    )
    return Sheet(
        format=EVENT_LIST, marks=marks, start=start, is_by_clock=True, is_start_stated=False
    )


def read_stage_list(text: str) -> Sheet:
    codes = text.replace("\x1a", "").split(maxsplit=MOST_ENTRIES)
    check_count(len(codes), MOST_ENTRIES, "lines")
    if not all(len(code) == 1 and code.isdecimal() for code in codes):
        raise RecordingError("A _stage.txt must hold one digit for each 30 s, and nothing else.")
    marks = [
        Mark(code, number * EPOCH_S, EPOCH_S, _UCDDB_STAGES.get(code, UNSCORED))
        for number, code in enumerate(codes)
    ]
    return Sheet(format="ucddb stage list", marks=marks)


def _annotations(path: Path, step_s: int) -> Iterator[tuple[float, int, str]]:
    """Time, code and text of WFDB annotations that come every ``step_s``."""
    check_count(path.stat().st_size, 16 * MOST_ENTRIES, "bytes")
    found = _parse(path.read_bytes())
    check_count(len(found), MOST_ENTRIES, "entries")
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
