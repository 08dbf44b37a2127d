"""From the marks of sleep stages to the stretches that they cover."""

from collections.abc import Sequence
from itertools import pairwise
from typing import cast

from analysis.datasets.lab_scoring.contents import EPOCH_S, Mark, ScoredEvent, Stage, StageRun
from analysis.datasets.lab_scoring.vocabulary import UNSCORED
from analysis.notes import Note

#: The older rules allow epochs of this length.
SHORTEST_EPOCH_S = 20
#: In a list of single epochs, a last one of this length is a fault of the export.
LONGEST_LAST_EPOCH_S = 3600


def stage_runs(
    marks: Sequence[Mark], events: Sequence[ScoredEvent], end_s: float | None, notes: list[Note]
) -> tuple[list[StageRun], tuple[float, float] | None]:
    """The runs, and the span that was staged, with its unscored epochs.

    A stage without a length lasts until the next, and none lasts beyond it.
    """
    ordered = _without_overlays(sorted(marks, key=lambda mark: mark.start_s))
    if not ordered:
        return [], None
    end_s = _end_s(ordered, events, end_s, notes)
    runs: list[StageRun] = []
    for mark, stop_s in zip(ordered, [*(m.start_s for m in ordered[1:]), end_s], strict=True):
        start_s = mark.start_s
        stop_s = min(stop_s, start_s + mark.duration_s) if mark.duration_s else stop_s
        if mark.meaning == UNSCORED or stop_s <= start_s:
            continue
        if runs and runs[-1].stage == mark.meaning and start_s - runs[-1].end_s < 1e-3:
            start_s = runs.pop().start_s
        runs.append(StageRun(cast(Stage, mark.meaning), start_s, stop_s))
    return runs, (ordered[0].start_s, end_s)


def _without_overlays(ordered: list[Mark]) -> list[Mark]:
    """A brief awakening or an "Unknown" position that is marked within a stage does not end it."""
    kept, covered_s = [], -float("inf")
    for mark in ordered:
        is_brief = 0 < (mark.duration_s or 0) < SHORTEST_EPOCH_S
        if mark.start_s < covered_s and (is_brief or mark.meaning == UNSCORED):
            continue
        kept.append(mark)
        if mark.meaning != UNSCORED:
            covered_s = mark.start_s + (mark.duration_s or 0) - 1
    return kept


def _end_s(
    ordered: list[Mark], events: Sequence[ScoredEvent], duration_s: float | None, notes: list[Note]
) -> float:
    *others, last = ordered
    if last.duration_s:
        is_by_epochs = len(others) > 10 and all((m.duration_s or 0) <= EPOCH_S for m in others)
        if not is_by_epochs or last.duration_s <= LONGEST_LAST_EPOCH_S:
            return last.start_s + last.duration_s
        text = (
            f"The last stage, {last.place}, is said to last {last.duration_s / 3600:,.1f} hours. "
            "It was taken as one epoch, like all the others."
        )
        notes.append(Note("long-last-stage", text))
    elif last.meaning == UNSCORED:
        return last.start_s
    elif all(a.meaning != b.meaning for a, b in pairwise(ordered)):
        # Only changes are listed, so the last one holds to the end.
        if duration_s is None and last.meaning != "W":
            text = "The file does not say when its last stage ends, so sleep may have been longer."
            notes.append(Note("open-last-stage", text))
        return max(duration_s or 0, last.start_s + EPOCH_S, *(event.end_s for event in events))
    return last.start_s + EPOCH_S
