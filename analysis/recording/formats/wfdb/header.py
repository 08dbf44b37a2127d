"""The text of a WFDB header."""

import re
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

from analysis.recording.errors import RecordingError
from analysis.recording.limits import check_limit, check_signal_count
from analysis.recording.text import decode, printable, to_number

_LARGEST_HEADER_BYTES = 2**21
_DEFAULT_RATE_HZ = 250.0
_INTEGER = r"[+-]?[0-9]{1,18}"
# Names can hold spaces, so the first field that fits the next column ends them.
_RECORD_LINE = re.compile(r"(?P<name>.+?)(/(?P<segments>[0-9]{1,9}))? (?P<rest>[0-9]{1,9}( .*)?)")
_FORMAT = r"(?P<format>[0-9]{1,3})(x(?P<frame>[0-9]{1,9}))?(:(?P<skew>[0-9]{1,18}))?"
_FORMAT += r"(\+(?P<offset>[0-9]{1,18}))?( (?P<rest>.*))?"
_SIGNAL_LINES = [re.compile(rf"(?P<file>{name}) {_FORMAT}") for name in (r".*?\.\w+", r"\S+")]
_GAIN = re.compile(rf"(?P<gain>[^(/]*)(\((?P<baseline>{_INTEGER})\))?(/(?P<unit>.*))?")


@dataclass(frozen=True, kw_only=True)
class SignalSpec:
    file: str
    format: int
    per_frame: int
    skew_frames: int
    first_byte: int
    #: None where the header gives none, or 0.
    gain: float | None
    baseline: int
    unit: str
    first_value: int
    label: str


@dataclass(frozen=True, kw_only=True)
class WfdbHeader:
    path: Path
    frame_hz: float
    #: 0 where the header gives none.
    frame_count: int
    start_date: date | None
    start_time: time | None
    has_odd_start: bool
    signals: list[SignalSpec]
    #: Name and length in frames, for a record of several segments.
    segments: list[tuple[str, int]]


def parse_header(path: Path) -> WfdbHeader:
    with path.open("rb") as file:
        text = decode(file.read(_LARGEST_HEADER_BYTES))
    lines = [printable(line[:1000]) for line in text.splitlines()]
    lines = [line for line in lines if line and not line.startswith("#")]
    record, words = _record_line(path, lines)
    count = int(record["segments"] or words[0])
    check_signal_count(int(words[0]))
    if len(lines) - 1 < count:
        kind = "segments" if record["segments"] else "signals"
        raise _damaged(path, f"it declares {count:,} {kind}, and lists {len(lines) - 1}")
    frame_hz = to_number(re.split("[/(]", words[1])[0]) if len(words) > 1 else _DEFAULT_RATE_HZ
    if frame_hz is None or frame_hz < 1e-6:
        raise _damaged(path, f"its sampling rate is “{words[1]}”")
    check_limit("rate_hz", frame_hz, "The record is sampled at", "Hz")
    length, clock, day = [*words[2:], "", "", ""][:3]
    if length and not re.fullmatch(_INTEGER, length):
        raise _damaged(path, f"its length is “{length}”")
    body = lines[1 : count + 1]
    return WfdbHeader(
        path=path,
        frame_hz=frame_hz,
        frame_count=max(int(length or 0), 0),
        start_date=_date(day),
        start_time=_time(clock),
        has_odd_start=bool((day and not _date(day)) or (clock and not _time(clock))),
        signals=[] if record["segments"] else [_signal(path, line) for line in body],
        segments=[_segment(path, line) for line in body] if record["segments"] else [],
    )


def _damaged(path: Path, cause: str) -> RecordingError:
    return RecordingError(f"The WFDB header {path.name} is damaged: {cause}. Export it again.")


def _record_line(path: Path, lines: list[str]) -> tuple[re.Match[str], list[str]]:
    first = lines[0] if lines else ""
    # In "night 2 1 100 ...", the 2 belongs to the name if the file's own name says so.
    if first.casefold().startswith(f"{path.stem.casefold()} "):
        first = "record" + first[len(path.stem) :]
    record = _RECORD_LINE.fullmatch(first)
    if record is None:
        raise _damaged(path, "its first line is no record line")
    return record, record["rest"].split()


def _segment(path: Path, line: str) -> tuple[str, int]:
    name, _, length = line.rpartition(" ")
    if not name or not re.fullmatch("[0-9]{1,18}", length):
        raise _damaged(path, f"“{line[:60]}” names no segment")
    return name, int(length)


def _signal(path: Path, line: str) -> SignalSpec:
    spec = next(filter(None, (pattern.fullmatch(line) for pattern in _SIGNAL_LINES)), None)
    words = (spec["rest"] or "").split() if spec else []
    gain = _GAIN.fullmatch(words[0] if words else "")
    if not spec or not gain or (gain["gain"] and to_number(gain["gain"]) is None):
        raise _damaged(path, f"“{line[:60]}” describes no signal")
    # Resolution, zero, first value, checksum and block size; writers leave off the last ones.
    numbers: list[int] = []
    words = words[1:]
    while words and len(numbers) < 5 and re.fullmatch(_INTEGER, words[0]):
        numbers.append(int(words.pop(0)))
    zero = numbers[1] if len(numbers) > 1 else 0
    return SignalSpec(
        file=spec["file"],
        format=int(spec["format"]),
        per_frame=max(int(spec["frame"] or 1), 1),
        skew_frames=int(spec["skew"] or 0),
        first_byte=int(spec["offset"] or 0),
        gain=to_number(gain["gain"]) or None,
        baseline=int(gain["baseline"] or zero),
        unit=gain["unit"] or "mV",
        first_value=numbers[2] if len(numbers) > 2 else zero,
        label=" ".join(words).rstrip(", "),
    )


def _time(text: str) -> time | None:
    found = re.fullmatch(r"(?:([0-9]{1,2}):)?([0-9]{1,2}):([0-9]{1,2})(\.[0-9]{0,6})?[0-9]*", text)
    if not found:
        return None
    try:
        microseconds = int((found[4] or ".")[1:].ljust(6, "0"))
        return time(int(found[1] or 0), int(found[2]), int(found[3]), microseconds)
    except ValueError:
        return None


def _date(text: str) -> date | None:
    """Day first, as WFDB has it, or ISO."""
    parts = re.split("[/.-]", text)
    try:
        day, month, year = map(int, reversed(parts) if len(parts[0]) == 4 else parts)
        return date(year, month, day) if year > 1900 else None
    except (ValueError, OverflowError):
        return None
