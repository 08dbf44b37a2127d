"""What devices write above their rows. A device is one function and one line in ``_DEVICES``."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, tzinfo

from analysis.recording.errors import NoRecordingError
from analysis.recording.tabular.clock_text import parse_moment
from analysis.recording.tabular.names import hints_at_oxygen, says_optical
from analysis.recording.tabular.stamps import in_clinic_time
from analysis.recording.tabular.table import Facts
from analysis.recording.text import to_number

_EPOCH = r"(1[0-9]{9}(?:\.[0-9]*)?|20[0-9-]{8} [0-9:.]+)"
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtastrate|\bfs\b|\bsrate\b)(?:[ _(\[]*hz)?\W{0,6}"
    r"([0-9]+(?:[.,][0-9]+)?) ?(k?)",
    re.I,
)
# A rate under any name. Mains and filters lie below 100 Hz, or say what they are.
_IN_HERTZ = re.compile(
    r"(?!.*(?:filt|pass|band|cut))\D*[,;:=\t]\W*([1-9][0-9]{2,3}(?:[.,][0-9]+)?)\s?"
    r"(?:hz|her[tzc]\w*|гц|герц|赫兹?|赫茲|ヘルツ|헤르츠)\W*",
    re.I,
)
_KEY = re.compile(r"[\s,;]+([A-Za-z%][\w%]{0,30})=")
_PERIOD = re.compile(r"(?:interval\W{0,6}|')([0-9]*\.?[0-9]+) ?(sec|s|ms)\b", re.I)
_START = re.compile(r"start|begin|date|datum|time|zeit|recorded", re.I)
_NOT_THE_START = re.compile(
    r"birth|geburt|\bdob\b|export|print|creat|analy|\bend|stop|length|dura", re.I
)


@dataclass(frozen=True)
class Dialect:
    facts: Facts = field(default_factory=Facts)
    #: No row lies above this line, counted from 0.
    first_line: int = 0
    #: The label and the meaning of each column, where the file has no row of names.
    columns: tuple[tuple[str, str], ...] = ()
    #: Of rows such as "23:45:00 SpO2=95 PR=61".
    keys: tuple[str, ...] = ()


def find_dialect(head: list[str], zone: tzinfo | None) -> Dialect:
    return next(filter(None, (device(head, zone) for device in _DEVICES)), Dialect())


def with_preamble(facts: Facts, lines: list[str]) -> Facts:
    """Adds the start and the rate that any file may state above its rows."""
    lines = [line[:500] for line in lines[:300]]
    day, clock = facts.start_date, facts.start_time
    starts = [line for line in lines if _START.search(line) and not _NOT_THE_START.search(line)]
    # A date of birth, in whatever language, has no time beside it.
    for found in sorted(map(parse_moment, starts), key=lambda moment: not all(moment)):
        day, clock = day or found[0], clock or found[1]
    text, fs = "\n".join(lines), None
    if rate := _RATE.search(text):
        fs = (to_number(rate[1]) or 0) * (1000 if rate[2] else 1)
    elif (period := _PERIOD.search(text)) and re.search("sampl", text, re.I):
        fs = (1000 if period[2] == "ms" else 1) / (float(period[1]) or float("inf"))
    elif len(in_hertz := [m[1] for line in lines if (m := _IN_HERTZ.fullmatch(line))]) == 1:
        fs = to_number(in_hertz[0])
    # The last line names the columns, and another of them may be the pulse.
    is_pulse = facts.is_pulse or any(map(says_optical, lines[:-1]))
    return replace(
        facts,
        start_date=day,
        start_time=clock,
        fs=facts.fs or fs or None,
        is_pulse=is_pulse,
        mentions_oxygen=hints_at_oxygen(text),
    )


def _line_of(head: list[str], start: str) -> int | None:
    return next((n for n, line in enumerate(head) if line.strip().startswith(start)), None)


def _polar_hrm(head: list[str], zone: tzinfo | None) -> Dialect | None:
    if (line := _line_of(head, "[HRData]")) is None:
        return None
    stated = dict(each.strip().split("=", 1) for each in head[:line] if "=" in each)
    if stated.get("Interval", "238") != "238":
        raise NoRecordingError(
            "The Polar .hrm file holds a heart rate every few seconds, and no ECG and no RR "
            "intervals. Set the watch to record R-R data, and record the night again.",
            "a heart rate every few seconds",
        )
    day = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", stated.get("Date", ""))
    start_date, start_time = parse_moment(f"{day} {stated.get('StartTime', '')}")
    facts = Facts(
        "The Polar .hrm file",
        start_date=start_date,
        start_time=start_time,
        is_beat_by_beat="Interval" in stated,
    )
    return Dialect(facts, line + 1, (("column 1", "RR" * ("Interval" in stated)),))


def _firstbeat(head: list[str], zone: tzinfo | None) -> Dialect | None:
    line = _line_of(head, "[CUSTOM1]")
    if line is None or _line_of(head, "[HEADER]") is None:
        return None
    return Dialect(
        Facts("The Firstbeat file", is_beat_by_beat=True), line + 1, (("column 1", "RR"),)
    )


def _opensignals(head: list[str], zone: tzinfo | None) -> Dialect | None:
    if "OpenSignals" not in head[0] or (line := _line_of(head, "# EndOfHeader")) is None:
        return None
    facts = Facts("The OpenSignals file", advice="Record with the ECG sensor.")
    try:
        devices = list(json.loads(head[1].lstrip("# ").rstrip("\t,;")).values())
        devices.sort(key=lambda device: device.get("position", 0))
        columns: list[tuple[str, str]] = []
        for device in devices:
            labels, sensors = list(map(str, device["column"])), list(map(str, device["sensor"]))
            # The sensors are the last columns. Those before them are a counter and switches.
            meanings = ["nSeq", *["status"] * (len(labels) - len(sensors) - 1), *sensors]
            columns += zip(labels, meanings, strict=True)
        fs = to_number(str(devices[0]["sampling rate"]))
        day, clock = parse_moment(f"{devices[0].get('date')} {devices[0].get('time')}")
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return Dialect(facts, line + 1)
    return Dialect(
        replace(facts, start_date=day, start_time=clock, fs=fs), line + 1, tuple(columns)
    )


def _empatica(head: list[str], zone: tzinfo | None) -> Dialect | None:
    if found := re.fullmatch(rf"{_EPOCH}\s*[,;\t]\s*IBI\s*", head[0]):
        if (seconds := to_number(found[1])) is not None:
            moment = datetime.fromtimestamp(seconds, UTC)
        elif (stated := parse_moment(found[1]))[0] and stated[1]:
            moment = datetime.combine(stated[0], stated[1], UTC)
        else:
            return None
        start, note = in_clinic_time(moment, zone)
        facts = Facts("The Empatica file", None, start.date(), start.time(), notes=(note,))
        return Dialect(replace(facts, is_pulse=True), 1, (("time", "time (s)"), ("IBI", "IBI")))
    rate = to_number(head[1].split(",")[0]) if len(head) > 2 else None
    if re.fullmatch(rf"{_EPOCH}(, ?\1)*\s*", head[0]) and rate in (1, 4, 32, 64):
        raise NoRecordingError(
            f"The Empatica file holds a signal sampled at {rate:g} Hz, and no ECG and no RR "
            "intervals. Give IBI.csv from the same export.",
            "a wristband's other signal",
        )
    return None


def _kubios(head: list[str], zone: tzinfo | None) -> Dialect | None:
    line = _line_of(head, "RR INTERVAL DATA")
    return None if line is None else Dialect(Facts("The Kubios file"), line + 1)


def _keyed_rows(head: list[str], zone: tzinfo | None) -> Dialect | None:
    """As Masimo's oximeters write their trend."""
    found = [tuple(_KEY.findall(line[:500])) for line in head[:200] if line.strip()]
    keys = max(found, key=found.count, default=())
    return Dialect(keys=keys) if len(keys) > 1 and found.count(keys) > len(found) / 2 else None


def without_keys(lines: str, keys: tuple[str, ...]) -> str:
    """Each line's values between tabs, in the order of ``keys``."""

    def cells(line: str) -> str:
        first, *rest = _KEY.split(line)
        values = dict(zip(rest[::2], rest[1::2], strict=True))
        return "\t".join([first, *(values.get(key, "") for key in keys)]) if values else line

    return "\n".join(map(cells, lines.split("\n")))


_DEVICES: tuple[Callable[[list[str], tzinfo | None], Dialect | None], ...] = (
    _polar_hrm,
    _firstbeat,
    _opensignals,
    _empatica,
    _kubios,
    _keyed_rows,
)
