"""The XML of NSRR, Compumedics Profusion and Philips Sleepware."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from analysis.datasets.lab_scoring import names
from analysis.datasets.lab_scoring.contents import EPOCH_S, Mark, Sheet
from analysis.recording.errors import RecordingError
from analysis.recording.text import printable, to_number

ROOT_TAGS = ("PSGAnnotation", "CMPStudyConfig", "PatientStudy")


def read_xml(text: str) -> Sheet:
    try:
        # The text is decoded already, whatever its declaration says.
        root = ElementTree.fromstring(re.sub(r"\A\s*(<\?xml.*?\?>)?", "", text, flags=re.DOTALL))
    except DefusedXmlException as error:
        raise RecordingError(
            "The XML defines entities, which no scoring needs. Export the scoring again."
        ) from error
    except ParseError as error:
        raise RecordingError(
            f"The XML is damaged or cut off ({error}). Export the scoring again."
        ) from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    readers = dict(zip(ROOT_TAGS, (_nsrr, _profusion, _sleepware), strict=True))
    if root.tag not in readers:
        raise RecordingError(
            f"The XML begins with “{root.tag[:40]}”, and is not a scoring of NSRR, Profusion or "
            "Sleepware. Export the events as CSV or as EDF+ annotations."
        )
    return readers[root.tag](root)


def _nsrr(root: Element) -> Sheet:
    marks = []
    for event in root.iter("ScoredEvent"):
        name, _, other_name = _text(event, "EventConcept").partition("|")
        meaning: str | None
        if _text(event, "EventType").lower().startswith("stages"):
            meaning = names.stage(other_name) or names.stage(name) or names.UNSCORED
        else:
            meaning = names.event_kind(name)
        marks.append(_mark(name, _text(event, "Start"), _text(event, "Duration"), meaning))
    return Sheet(format="NSRR XML", marks=marks)


def _profusion(root: Element) -> Sheet:
    marks = []
    for event in root.iter("ScoredEvent"):
        name = _text(event, "Name")
        kind = names.event_kind(name)
        marks.append(_mark(name, _text(event, "Start"), _text(event, "Duration"), kind))
    stated = _text(root, ".//EpochLength")
    epoch_s = to_number(stated) if stated else EPOCH_S
    if epoch_s is None or epoch_s <= 0:
        raise RecordingError(f"The scoring's epochs last “{stated}”. Export it again.")
    for number, epoch in enumerate(root.iter("SleepStage")):
        code = (epoch.text or "").strip()
        marks.append(Mark(code, number * epoch_s, epoch_s, names.stage(code) or names.UNSCORED))
    return Sheet(format="Profusion XML", marks=marks)


def _sleepware(root: Element) -> Sheet:
    marks = []
    for event in root.iter("Event"):
        name = event.get("Type", "")
        kind = names.event_kind(name) if event.get("Family") == "Respiratory" else None
        marks.append(_mark(name, event.get("Start", ""), event.get("Duration", ""), kind))
    # A file can hold the machine's staging beside the scorer's.
    stagings = [list(parent.iterfind("Stage")) for parent in root.iterfind(".//UserStaging//*")]
    stagings += [list(parent.iterfind("Stage")) for parent in root.iterfind(".//UserStaging")]
    stagings += [list(parent.iterfind("Stage")) for parent in root.iter()]
    for epoch in next(filter(None, stagings), []):
        name = epoch.get("Type", "")
        marks.append(_mark(name, epoch.get("Start", ""), "", names.stage(name) or names.UNSCORED))
    if end_s := to_number(_text(root, ".//Session/Duration")):
        marks.append(Mark("", end_s, None, names.UNSCORED))
    return Sheet(format="Sleepware RML", marks=marks)


def _text(parent: Element, path: str) -> str:
    return printable(parent.findtext(path) or "")


def _mark(name: str, start: str, duration: str, meaning: str | None) -> Mark:
    start_s, duration_s = to_number(start), to_number(duration)
    if meaning and (start_s is None or (duration and duration_s is None)):
        raise RecordingError(
            f"An entry “{name[:40]}” starts at “{start[:20]}” and lasts “{duration[:20]}”, which "
            "are not seconds. Export the scoring again."
        )
    return Mark(name, start_s or 0, duration_s, meaning)
