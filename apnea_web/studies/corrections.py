"""What a study's edits and resolutions ask of scoring, and what they have changed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from analysis.scoring import Result, Review
from apnea_web.studies.models import Edit
from apnea_web.studies.verdict import Alert

_CHANGES = {"apnea": "to apnea", "normal": "to normal", "excluded": "excluded"}


def review_of(edits: Iterable[Edit]) -> Review:
    labels: dict[int, Any] = {}
    lights: dict[str, int] = {}
    dismissed, spo2_excluded = set(), set[int]()
    for edit in edits:
        if edit.is_lights:
            lights[edit.kind] = edit.first_minute
        elif edit.event_start_s is not None:
            dismissed.add((edit.event_kind, edit.event_start_s))
        elif edit.kind == Edit.Kind.SPO2_EXCLUDED:
            spo2_excluded.update(edit.minutes)
        else:
            labels |= dict.fromkeys(edit.minutes, edit.kind)
    return Review(
        labels=labels,
        lights_off_minute=lights.get(Edit.Kind.LIGHTS_OFF),
        lights_on_minute=lights.get(Edit.Kind.LIGHTS_ON),
        dismissed_events=frozenset(dismissed),
        spo2_excluded_minutes=frozenset(spo2_excluded),
    )


def settled(review: Review, alerts: Iterable[Alert]) -> Review:
    """Resolving these two alerts is the reviewer's word that lets a night be normal again."""
    for alert in alerts:
        if alert.resolved and alert.code == "file-left-out":
            review = replace(review, foreign_files=review.foreign_files | {alert.subject})
        elif alert.resolved and alert.code == "dropped-sleep":
            review = replace(review, stated_reason=alert.resolved.reason)
    return review


def describe_corrections(review: Review, automatic: Result, reviewed: Result) -> str:
    """In a few words. Empty if nothing has changed."""
    changed = Counter(
        "excluded" if now.is_excluded else now.label
        for was, now in zip(automatic.minutes, reviewed.minutes, strict=False)
        if now.is_excluded or (now.edited and now.label != was.label)
    )
    parts = [f"{changed[kind]} min {words}" for kind, words in _CHANGES.items() if changed[kind]]
    if count := sum(minute.spo2_excluded for minute in reviewed.minutes):
        parts.append(f"{count} min of SpO2 excluded")
    if count := len(review.dismissed_events & _events(automatic)):
        parts.append(f"{count} event{'s' * (count > 1)} dismissed")
    if (review.lights_off_minute, review.lights_on_minute) != (None, None):
        parts.append("lights set")
    if count := len(reviewed.foreign_files):
        parts.append(f"{count} file{'s' * (count > 1)} set aside")
    return ", ".join(parts)


def carried_over(edits: Sequence[Edit], automatic: Result, reviewed: Result) -> Iterator[Alert]:
    """The alert on ``edits`` that were made before this analysis, and so on other labels."""
    if not edits:
        return
    events = _events(automatic)

    def is_idle(edit: Edit) -> bool:
        if edit.event_start_s is not None:
            return (edit.event_kind, edit.event_start_s) not in events
        chosen = reviewed.minutes[edit.first_minute : edit.last_minute + 1]
        is_label = edit.kind in (Edit.Kind.APNEA, Edit.Kind.NORMAL)
        return is_label and all(minute.label == "unscored" for minute in chosen)

    text = "A reviewer corrected an earlier analysis of this night. The corrections are kept"
    if idle := sum(map(is_idle, edits)):
        text += (
            f", but {idle} of the {len(edits)} no longer take{'s' * (idle == 1)} effect, because "
            "the event is gone or the minutes are now unscored"
        )
    yield Alert(
        code="earlier-corrections",
        level="warning",
        title="Corrections from an earlier analysis",
        text=f"{text}. Check that they still fit.",
    )


def _events(result: Result) -> set[tuple[str, float]]:
    return {(event.kind, event.start_s) for event in (*result.events, *result.dismissed_events)}
