"""The XML of NSRR, Compumedics Profusion, Philips Sleepware and Embla RemLogic."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import time, tzinfo
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from analysis.datasets.lab_scoring import names, stamps
from analysis.datasets.lab_scoring.bounds import (
    DEEPEST_XML_LEVELS,
    LONGEST_NAME_LETTERS,
    MOST_XML_TAGS,
    check_count,
    collect,
)
from analysis.datasets.lab_scoring.contents import EPOCH_S, UNKNOWN, Mark, Sheet, Start
from analysis.datasets.lab_scoring.hypopnea_rule import hypopnea_notes
from analysis.datasets.lab_scoring.vocabulary import UNSCORED
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.text import to_number
from analysis.user_text import quoted

_NAMESPACE = re.compile(r"""\bxmlns[^\s=<]{0,99}\s{0,99}=\s{0,99}("[^"<]*|'[^'<]*)""")
_UNSURE = Note(
    "unsure-hypopneas",
    "Entries named “Unsure” were counted. In this format, the name marks a hypopnea whose airflow "
    "falls by over half.",
)


class _Builder(TreeBuilder):
    """Drops namespaces, and stops at the first sign that the file is no scoring."""

    depth = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        tag = tag.rpartition("}")[2]
        if self.depth == 0 and tag not in READERS:
            raise RecordingError(
                f"The XML begins with {quoted(tag, 40)}, and is not a scoring of NSRR, Profusion, "
                "Sleepware or RemLogic. Export the events as CSV or as EDF+ annotations."
            )
        self.depth += 1
        check_count(self.depth, DEEPEST_XML_LEVELS, "levels of XML")
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])


def read_xml(text: str, zone: tzinfo | None) -> Sheet:
    check_count(text.count("<") + text.count("="), MOST_XML_TAGS, "XML tags and attributes")
    # A namespace is copied into the name of every element.
    namespaces = (len(found[1]) for found in _NAMESPACE.finditer(text))
    check_count(max(namespaces, default=0), LONGEST_NAME_LETTERS, "letters in a namespace")
    parser = DefusedXMLParser(target=_Builder(), forbid_dtd="<!ATTLIST" in text)
    try:
        # The text is decoded already, whatever its declaration says.
        parser.feed(re.sub(r"\A\s*(<\?xml.*?\?>)?", "", text, count=1, flags=re.DOTALL))
        root = parser.close()
    except DefusedXmlException as error:
        raise RecordingError(
            "The XML defines entities or attributes, which no scoring needs. Export it again."
        ) from error
    except ParseError as error:
        raise RecordingError(
            f"The XML is damaged or cut off ({error}). Export the scoring again."
        ) from error
    return READERS[root.tag](root, zone)


def _nsrr(root: Element, zone: tzinfo | None) -> Sheet:
    def marks() -> Iterator[Mark]:
        for event in root.iter("ScoredEvent"):
            name, _, code = _text(event, "EventConcept").partition("|")
            family = _text(event, "EventType").casefold()
            meaning: str | None
            if family.startswith("stages"):
                meaning = names.stage(code) or names.stage_meaning(name)
            else:
                # The form of 2014 has no families.
                meaning = (not family and names.stage(name)) or _breathing(name)
                is_other_family = family and not family.startswith("resp")
                meaning = None if meaning == UNKNOWN and is_other_family else meaning
            yield _mark(name, _text(event, "Start"), _text(event, "Duration"), meaning)

    sheet = _compumedics("NSRR XML", collect(marks()), root, marks_every_fall=True)
    start = _start(_text(root, ".//ClockTime"), zone)
    # The date is blanked, or is that of an EDF without one.
    days = tuple(day for day in start.days if day.year > 1985)
    return sheet if start.time == time() else replace(sheet, start=Start(start.time, days))


def _profusion(root: Element, zone: tzinfo | None) -> Sheet:
    stated = _text(root, ".//EpochLength")
    epoch_s = to_number(stated) if stated else EPOCH_S
    if epoch_s is None or epoch_s <= 0:
        raise RecordingError(f"The scoring's epochs last {quoted(stated, 20)}. Export it again.")

    def marks() -> Iterator[Mark]:
        for event in root.iter("ScoredEvent"):
            name = _text(event, "Name")
            yield _mark(name, _text(event, "Start"), _text(event, "Duration"), _breathing(name))
        for number, epoch in enumerate(root.iter("SleepStage")):
            code = names.tidy(epoch.text or "")
            yield Mark(code, number * epoch_s, epoch_s, names.stage_meaning(code))

    return _compumedics("Profusion XML", collect(marks()), root, marks_every_fall=False)


def _is_unsure(name: str) -> bool:
    return name.casefold().removeprefix("sro:") == "unsure"


def _breathing(name: str) -> str | None:
    return "hypopnea" if _is_unsure(name) else names.event_meaning(name)


def _compumedics(title: str, marks: list[Mark], root: Element, marks_every_fall: bool) -> Sheet:
    """NSRR's files were converted from Profusion's. Both list their events first."""
    pairs = zip(marks, root.iter("ScoredEvent"), strict=False)
    drops = [(mark, _drop(event)) for mark, event in pairs if mark.meaning is None]
    notes = hypopnea_notes(marks, drops, marks_every_fall)
    is_unsure = any(_is_unsure(mark.name) for mark in marks)
    return Sheet(format=title, marks=marks, notes=(*notes, *[_UNSURE] * is_unsure))


def _drop(event: Element) -> float | None:
    """A desaturation's depth in points."""
    before, lowest = (to_number(_text(event, tag)) for tag in ("SpO2Baseline", "SpO2Nadir"))
    return before - lowest if before and lowest else to_number(_text(event, "Desaturation"))


def _sleepware(root: Element, zone: tzinfo | None) -> Sheet:
    def marks() -> Iterator[Mark]:
        for event in root.iter("Event"):
            name = names.tidy(event.get("Type", ""))
            is_breathing = event.get("Family", "Respiratory") == "Respiratory"
            meaning = names.event_meaning(name) if is_breathing else None
            yield _mark(name, event.get("Start", ""), event.get("Duration", ""), meaning)
        # A file can hold the machine's staging beside the scorer's.
        parents = (p for top in (*root.iter("UserStaging"), root) for p in top.iter())
        for epoch in next(filter(None, (parent.findall("Stage") for parent in parents)), []):
            name = names.tidy(epoch.get("Type", ""))
            yield _mark(name, epoch.get("Start", ""), "", names.stage_meaning(name))
        if end_s := to_number(_text(root, ".//Session/Duration")):
            yield Mark("", end_s, None, UNSCORED)

    start = _start(_text(root, ".//Session/RecordingStart"), zone)
    return Sheet(format="Sleepware RML", marks=collect(marks()), start=start)


def _remlogic(root: Element, zone: tzinfo | None) -> Sheet:
    starts: dict[int, stamps.Stamp] = {}

    def marks() -> Iterator[Mark]:
        for index, event in enumerate(root.iter("Event")):
            name, first, last = (_text(event, tag) for tag in ("Type", "StartTime", "StopTime"))
            start, stop = stamps.parse_stamp(first), stamps.parse_stamp(last)
            if start is None or (last and stop is None):
                fault = (
                    f"An entry {quoted(name, 40)} has no time that can be read. Export it again."
                )
                yield Mark(name, 0, None, names.meaning(name), fault=fault)
            else:
                starts[index] = start
                yield Mark(name, 0, stop and stamps.seconds_apart(start, stop), names.meaning(name))

    found = collect(marks())
    seconds, first = stamps.on_one_clock(list(starts.values()), zone) if starts else ([], Start())
    for index, start_s in zip(starts, seconds, strict=True):
        found[index] = found[index]._replace(start_s=start_s)
    return Sheet(
        format="RemLogic XML", marks=found, start=first, is_by_clock=True, is_start_stated=False
    )


#: By the tag of the file's root.
READERS = {
    "PSGAnnotation": _nsrr,
    "CMPStudyConfig": _profusion,
    "PatientStudy": _sleepware,
    "EventExport": _remlogic,
}


def _text(parent: Element, path: str) -> str:
    return names.tidy((parent.findtext(path) or "").strip())


def _start(text: str, zone: tzinfo | None) -> Start:
    stamp = stamps.parse_stamp(text)
    return stamps.start_at(stamp, zone) if stamp else Start()


def _mark(name: str, start: str, duration: str, meaning: str | None) -> Mark:
    start_s, duration_s, fault = to_number(start), to_number(duration), ""
    if start_s is None or (duration and duration_s is None):
        fault = (
            f"An entry {quoted(name, 40)} starts at {quoted(start, 20)} and lasts "
            f"{quoted(duration, 20)}, which are not seconds. Export the scoring again."
        )
    return Mark(name, start_s or 0, duration_s, meaning, fault=fault)
