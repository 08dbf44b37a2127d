"""From the marks of a night's files to its events, its stages and its AHI."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import cast

from analysis.arrays import MINUTE_S
from analysis.datasets.lab_scoring.contents import (
    EPOCH_S,
    EventKind,
    Mark,
    ScoredEvent,
    Scoring,
    Sheet,
    Stage,
    StageRun,
)
from analysis.datasets.lab_scoring.names import EVENT_KINDS, UNSCORED
from analysis.notes import Note
from analysis.recording.errors import RecordingError
from analysis.recording.limits import check_limit
from analysis.recording.text import printable

#: The shortest apnea by definition, and the length of one whose length is not given.
_SHORTEST_EVENT_S = 10
_USUAL_EVENT_S = (3, 180)
# An epoch that is scored as wake can hold some sleep, so an event this near to sleep counts.
_DROWSY_S = EPOCH_S
_MOST_NAMES = 50


def count_scoring(sheets: Sequence[Sheet], duration_s: float | None) -> Scoring:
    """Events come from the first file that has some, and so do stages: two scorers never mix."""
    with_events = [sheet for sheet in sheets if _event_marks(sheet)]
    with_stages = [sheet for sheet in sheets if _stage_marks(sheet)]
    main = (with_events or with_stages or sheets)[0]
    notes = list(dict.fromkeys(note for sheet in sheets for note in sheet.notes))
    if max(len(with_events), len(with_stages)) > 1:
        notes.append(Note("several-scorings", "Several files score this night. The first counts."))
    event_marks = _event_marks(main)
    events = _events(event_marks, main.has_single_events, notes)
    stages = _stages(_stage_marks(with_stages[0]), events, duration_s, notes) if with_stages else []
    passed_over = _tally([m for sheet in sheets for m in sheet.marks if m.meaning is None])
    if not (events or stages or (main.marks and not main.has_single_events)):
        held = f" It holds: {', '.join(list(passed_over)[:8])}." if passed_over else ""
        raise RecordingError(
            f"The file has no apnea, hypopnea or sleep stage.{held} Choose the scoring's file."
        )
    slept = [run for run in stages if run.stage != "W"]
    sleep_s = sum(run.end_s - run.start_s for run in slept)
    ahi = None
    # Where epochs are marked, a night without a single mark was not scored for breathing.
    if sleep_s and (events or main.has_single_events):
        ahi = _count_in_sleep(events, slept, notes) * 3600 / sleep_s
    if stages and not events:
        text = "The file has stages and no apnea or hypopnea. Perhaps breathing was not scored."
        notes.append(Note("no-events", text))
    scoring = Scoring(
        format=main.format,
        ahi=ahi,
        sleep_minutes=sleep_s / MINUTE_S if stages else None,
        events=tuple(events),
        stages=tuple(stages),
        counted=_tally(event_marks),
        passed_over=passed_over,
        notes=tuple(notes),
        start_date=main.start_date,
        has_single_events=main.has_single_events,
    )
    check_limit("hours", round(scoring.end_s / 3600, 1), "The scoring spans", "hours")
    return scoring


def _event_marks(sheet: Sheet) -> list[Mark]:
    return [mark for mark in sheet.marks if mark.meaning in EVENT_KINDS]


def _stage_marks(sheet: Sheet) -> list[Mark]:
    marks = [mark for mark in sheet.marks if mark.meaning and mark.meaning not in EVENT_KINDS]
    return marks if any(mark.meaning != UNSCORED for mark in marks) else []


def _tally(marks: Sequence[Mark]) -> dict[str, int]:
    counts = Counter(printable(mark.name)[:80] or "(no name)" for mark in marks)
    tally = dict(counts.most_common(_MOST_NAMES))
    if others := counts.total() - sum(tally.values()):
        tally["(other names)"] = others
    return tally


def _events(marks: Sequence[Mark], are_single: bool, notes: list[Note]) -> list[ScoredEvent]:
    if any((mark.duration_s or 0) < 0 for mark in marks):
        raise RecordingError("An event ends before it starts. Check the scoring's times.")
    events = [
        ScoredEvent(
            cast(EventKind, m.meaning), m.start_s, m.start_s + (m.duration_s or _SHORTEST_EVENT_S)
        )
        for m in sorted(marks, key=lambda mark: mark.start_s)
    ]
    if not (events and are_single):
        return events
    # Some systems list an event once for each channel on which it shows.
    single = list({event.start_s: event for event in events}.values())
    if repeats := len(events) - len(single):
        notes.append(Note("repeated-events", f"{repeats} repeated entries were counted once."))
    usual_s = median(event.end_s - event.start_s for event in single)
    overlapping = sum(later.start_s < earlier.end_s for earlier, later in pairwise(single))
    if not _USUAL_EVENT_S[0] <= usual_s <= _USUAL_EVENT_S[1] or overlapping > len(single) / 2:
        fault = "overlap" if overlapping > len(single) / 2 else f"last about {usual_s:,.6g} s"
        raise RecordingError(
            f"The events {fault}, so their times cannot be seconds. Give starts and durations in "
            "seconds, or name the unit in the heading, as in “Duration (ms)”."
        )
    return single


def _stages(
    marks: Sequence[Mark], events: Sequence[ScoredEvent], end_s: float | None, notes: list[Note]
) -> list[StageRun]:
    """A stage without a length lasts until the next, and none lasts beyond it."""
    ordered = sorted(marks, key=lambda mark: mark.start_s)
    last = ordered[-1]
    if last.duration_s:
        end_s = last.start_s + last.duration_s
    elif all(a.meaning != b.meaning for a, b in pairwise(ordered)):
        # Only changes are listed, so the last one holds to the end.
        if end_s is None and last.meaning not in ("W", UNSCORED):
            text = "The file does not say when its last stage ends, so sleep may have been longer."
            notes.append(Note("open-last-stage", text))
        end_s = max(end_s or 0, last.start_s + EPOCH_S, *(event.end_s for event in events))
    else:
        end_s = last.start_s + EPOCH_S
    runs: list[StageRun] = []
    for mark, stop_s in zip(ordered, [*(m.start_s for m in ordered[1:]), end_s], strict=True):
        start_s = mark.start_s
        stop_s = min(stop_s, start_s + mark.duration_s) if mark.duration_s else stop_s
        if mark.meaning == UNSCORED or stop_s <= start_s:
            continue
        if runs and runs[-1].stage == mark.meaning and start_s - runs[-1].end_s < 1e-3:
            start_s = runs.pop().start_s
        runs.append(StageRun(cast(Stage, mark.meaning), start_s, stop_s))
    return runs


def _count_in_sleep(
    events: Sequence[ScoredEvent], slept: Sequence[StageRun], notes: list[Note]
) -> int:
    ends_s, count = [run.end_s for run in slept], 0
    for event in events:
        following = bisect_right(ends_s, event.start_s - _DROWSY_S)
        count += following < len(slept) and slept[following].start_s < event.end_s + _DROWSY_S
    if awake := len(events) - count:
        text = f"{awake} of {len(events)} events lie outside sleep, and are not in the AHI."
        notes.append(Note("events-awake", text))
    return count
