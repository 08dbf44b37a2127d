"""A review in words: each edit for the page, and what they come to for the report."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from analysis.arrays import MINUTE_S, BoolArray, true_runs
from analysis.events import EVENT_KINDS
from analysis.scoring import Result
from analysis.user_text import isolated
from apnea_web.reports.clock import NightClock, format_duration
from apnea_web.studies.models import Edit

_LABEL_KINDS = (Edit.Kind.APNEA, Edit.Kind.NORMAL)
_MOST_TIMES = 8


def describe_edit(edit: Edit, uncorrected: Result, clock: NightClock) -> str:
    if edit.kind == Edit.Kind.DISMISSED:
        return f"{_dismissal(edit)}: {clock.dated(edit.event_start_s or 0)}"
    if edit.is_lights:
        return f"{edit.get_kind_display()} at {clock.dated(edit.first_minute * MINUTE_S)}"
    minutes = edit.minutes
    effects = {_effect(edit, uncorrected, minute) for minute in minutes} - {None}
    confirmed = f"Confirmed as {edit.kind}"
    effect = next(iter(effects - {confirmed}), confirmed if effects else edit.get_kind_display())
    times = clock.between(minutes.start * MINUTE_S, minutes.stop * MINUTE_S)
    return f"{effect}: {times}, {format_duration(len(minutes))}"


def summarise_edits(edits: Sequence[Edit], uncorrected: Result, clock: NightClock) -> list[str]:
    """Of the edits in force, in their order: a line for each author and kind of change."""
    lights = {edit.kind: edit for edit in edits if edit.is_lights}
    lines = [_by(describe_edit(edit, uncorrected, clock), edit) for edit in lights.values()]
    latest: dict[tuple[bool, int], Edit] = {}
    dismissed = defaultdict(list)
    for edit in edits:
        if edit.kind == Edit.Kind.DISMISSED:
            dismissed[_by(_dismissal(edit), edit)].append(edit.event_start_s or 0)
        elif not edit.is_lights:
            is_of_spo2 = edit.kind == Edit.Kind.SPO2_EXCLUDED
            latest |= {(is_of_spo2, minute): edit for minute in edit.minutes}
    changed: dict[str, BoolArray] = defaultdict(lambda: np.zeros(len(uncorrected.minutes), bool))
    for (_, minute), edit in latest.items():
        if effect := _effect(edit, uncorrected, minute):
            changed[_by(effect, edit)][minute] = True
    for title, is_changed in changed.items():
        times = (clock.between(*run) for run in (true_runs(is_changed) * MINUTE_S).tolist())
        lines.append(f"{title}, {format_duration(is_changed.sum())}: {_listed(times)}")
    for title, starts_s in dismissed.items():
        lines.append(
            f"{title}, {len(starts_s)} in all: {_listed(map(clock.dated, sorted(starts_s)))}"
        )
    return [f"{line}." for line in lines]


def _effect(edit: Edit, uncorrected: Result, index: int) -> str | None:
    """None where the edit cannot change that minute."""
    if index >= len(uncorrected.minutes):
        return None
    if edit.kind not in _LABEL_KINDS:
        return edit.get_kind_display()
    minute = uncorrected.minutes[index]
    label = minute.if_counted or minute.label
    if label not in _LABEL_KINDS:
        return None
    return f"Confirmed as {label}" if label == edit.kind else edit.get_kind_display()


def _dismissal(edit: Edit) -> str:
    return f"{EVENT_KINDS.get(edit.event_kind, 'Event')} dismissed"


def _by(text: str, edit: Edit) -> str:
    return f"{text} ({isolated(edit.author.display_name)})"


def _listed(times: Iterable[str]) -> str:
    every = list(times)
    further = [f"and {len(every) - _MOST_TIMES} more"] if len(every) > _MOST_TIMES else []
    return "; ".join(every[:_MOST_TIMES] + further)
