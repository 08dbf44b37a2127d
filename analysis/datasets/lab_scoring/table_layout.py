"""Which column of a table of events is which: by its headings, or else by what it holds."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from analysis.datasets.lab_scoring import names
from analysis.datasets.lab_scoring.bounds import LONGEST_LINE_LETTERS, MOST_COLUMNS, check_count
from analysis.datasets.lab_scoring.contents import EVENT_KINDS
from analysis.datasets.lab_scoring.stamps import parse_span
from analysis.recording.errors import RecordingError
from analysis.recording.text import printable, to_number

#: The headings and the first rows lie within these.
FIRST_LINES = 300
_STAGES = {"W", "N1", "N2", "N3", "REM"}
_SCORED = {*EVENT_KINDS, *_STAGES}
_DELIMITERS = ";\t|,"
# For each role, its headings without their units and accents, the surest first.
_HEADINGS = {
    "name": "event name,event concept,event,events,annotation,annotations,description,name,label,"
    "event type,type,trial type,kind,class,text,ereignis,evenement,evento,stage,sleep stage",
    "start": "start,onset,recording onset,start time,starttime,onset time,begin,beginning,from,"
    "elapsed,elapsed time,time,clock time,timestamp,anfang,beginn,startzeit,anfangszeit,zeit,"
    "heure de debut,debut,hora de inicio,inicio",
    "duration": "duration,dur,length,dauer,duree,duracion,durata",
    "end": "end,end time,endtime,stop,stop time,to,ende,endzeit,heure de fin,fin",
    "date": "date,start date,datum",
}
UNITS_S = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 0.001),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hours"), 3600.0),
}
# "Key: value", also as a spreadsheet saves it again.
_SETTING = re.compile(r'[#" ]*([^\W\d][\w ]{0,30}?)(?::[",;\t ]+|"?[,;\t][" ]*)(.*?)[",;\t ]*')


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit_s: float = 1.0


@dataclass(frozen=True)
class Layout:
    first_row: int
    delimiter: str
    #: None without headings.
    width: int | None
    #: Every column that can name an event: some tables give a family in one and a type in another.
    names: list[Column]
    start: Column
    duration: Column | None = None
    end: Column | None = None
    date: Column | None = None
    #: Another column of starts, which may hold the time of day beside elapsed seconds.
    clock: Column | None = None


def settings_in(lines: list[str]) -> dict[str, str]:
    """The "Key: value" lines above a table, by their keys in lower case."""
    found = (_SETTING.fullmatch(line) for line in reversed(lines) if len(line) < 300)
    return {" ".join(names.words(each[1])): printable(each[2]) for each in found if each}


def is_domino(settings: dict[str, str]) -> bool:
    return "start time" in settings and not settings.keys().isdisjoint({"signal id", "signal type"})


def cells_of(line: str, delimiter: str) -> list[str]:
    check_count(len(line), LONGEST_LINE_LETTERS, "letters in one line")
    if '"' not in line:
        cells = line.split(delimiter)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise RecordingError(f"The table is damaged ({error}). Export it again.") from error
    while cells and not cells[-1].strip() and len(cells) > MOST_COLUMNS:
        cells.pop()
    check_count(len(cells), MOST_COLUMNS, "columns")
    return [cell.strip() if cell.isprintable() else printable(cell) for cell in cells]


def find_layout(lines: list[str]) -> Layout | None:
    lines = lines[:FIRST_LINES]
    for index, line in enumerate(lines):
        for delimiter in (each for each in _DELIMITERS if each in line):
            if layout := _by_headings(cells_of(line.lstrip("# "), delimiter), index, delimiter):
                return layout
    return next(filter(None, (_by_content(lines, each) for each in _DELIMITERS)), None)


def _by_headings(headings: list[str], line_index: int, delimiter: str) -> Layout | None:
    by_key: dict[str, Column] = {}
    for index, heading in enumerate(headings):
        if heading[:1].isdecimal():
            continue
        words = names.words(re.sub(r"hh[:.]mm\S*", " ", heading[:80]))
        unit = words.pop() if len(words) > 1 and words[-1] in UNITS_S else "s"
        key = " ".join(word for word in words if word != "in")
        by_key.setdefault(key, Column(index, heading, UNITS_S[unit]))
    found = {
        role: [by_key[key] for key in keys.split(",") if key in by_key]
        for role, keys in _HEADINGS.items()
    }
    if not (found["name"] and found["start"]):
        return None
    # Beside an event, a stage only says in which sleep it fell.
    named = [column for column in found["name"] if "stage" not in column.heading.lower()]
    duration, end, date = (next(iter(found[role]), None) for role in ("duration", "end", "date"))
    start, clock = found["start"][0], next(iter(found["start"][1:]), None)
    columns = (named or found["name"], start, duration, end, date, clock)
    return Layout(line_index + 1, delimiter, len(headings), *columns)


def _by_content(lines: list[str], delimiter: str) -> Layout | None:
    """Times of day beside names, under headings in any language or under none."""
    split = ((index, cells_of(line, delimiter)) for index, line in enumerate(lines))
    rows = {
        index: cells
        for index, cells in split
        if len(cells) > 1 and not cells[0].endswith(":") and any(map(parse_span, cells))
    }
    roles: dict[str, list[Column]] = {"stamp": [], "number": [], "text": [], "": []}
    for index in range(max(map(len, rows.values()), default=0)):
        cells = [row[index] if index < len(row) else "" for row in rows.values()]
        role = Counter(map(_holds, cells)).most_common(1)[0][0]
        # A date with dots looks like a time, and hardly changes.
        if role != "stamp" or len(set(cells)) > min(2, len(cells) / 2):
            roles[role].append(Column(index, f"column {index + 1}"))
    if not (roles["stamp"] and roles["text"]):
        return None
    start = roles["stamp"][0]
    rows = {i: row for i, row in rows.items() if parse_span("".join(row[start.index :][:1]))}

    def meanings(column: Column) -> list[str | None]:
        return [_meaning(row, column) for row in rows.values()]

    def likelihood(column: Column) -> tuple[int, bool]:
        """Beside an event, a stage only says in which sleep it fell."""
        found = meanings(column)
        is_staging = sum(each in _STAGES for each in found) > len(found) / 2
        return sum(each in EVENT_KINDS for each in found), not is_staging

    name, first_row = max(roles["text"], key=likelihood), min(rows)
    if not is_domino(settings_in(lines[:first_row])) and _SCORED.isdisjoint(meanings(name)):
        return None
    # A first row whose time is damaged must be refused, and not taken for a heading.
    while first_row and _meaning(cells_of(lines[first_row - 1], delimiter), name) in _SCORED:
        first_row -= 1
    end = roles["stamp"][1] if len(roles["stamp"]) > 1 else None
    return Layout(first_row, delimiter, None, [name], start, end=end)


def _meaning(row: list[str], column: Column) -> str | None:
    return names.meaning(names.tidy(row[column.index])) if column.index < len(row) else None


def _holds(cell: str) -> str:
    if parse_span(cell):
        return "stamp"
    if to_number(cell) is not None or re.fullmatch(r"[\d\W]+( ?s)?", cell):
        return "number"
    return "text" if cell else ""
