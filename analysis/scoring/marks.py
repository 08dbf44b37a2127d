"""What a reviewer's marks do to the minutes and the events."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.arrays import MINUTE_S
from analysis.events import Event
from analysis.scoring.minute import Minute
from analysis.scoring.readings import Reading, labelled
from analysis.scoring.review import Review
from analysis.scoring.rhythm import EPISODE_SIGNS, minutes_of


def reviewed_minute(minute: Minute, reading: Reading, review: Review) -> Minute:
    """A minute between the lights."""
    index = minute.start_s // MINUTE_S
    minute = labelled(minute, reading, spo2_excluded=index in review.spo2_excluded_minutes)
    mark = review.labels.get(index)
    if mark == "excluded" or (minute.spo2_excluded and reading is Reading.BY_SPO2):
        return _unscored(minute, "excluded", edited=True)
    # A minute that could not be scored stays unscored, whatever range it falls in.
    if mark is None or minute.label in (mark, "unscored"):
        return minute
    return replace(minute, label=mark, edited=True)


def minute_outside_the_lights(minute: Minute, reading: Reading, review: Review) -> Minute:
    """An exclusion holds there too, since the rhythm is reported for the whole recording."""
    index = minute.start_s // MINUTE_S
    minute = labelled(minute, reading, spo2_excluded=index in review.spo2_excluded_minutes)
    return _unscored(minute, "lights-on", edited=review.labels.get(index) == "excluded")


def _unscored(minute: Minute, reason: str, *, edited: bool) -> Minute:
    was = minute.unscored_reason or minute.label
    return replace(minute, label="unscored", unscored_reason=reason, if_counted=was, edited=edited)


def sort_events(
    events: Sequence[Event], minutes: Sequence[Minute], review: Review
) -> tuple[tuple[Event, ...], tuple[Event, ...]]:
    """Those that stand, and those that the reviewer dismissed or excluded with their minutes."""
    excluded = {index for index, mark in review.labels.items() if mark == "excluded"}
    without_spo2 = excluded | review.spo2_excluded_minutes

    def is_removed(event: Event) -> bool:
        if (event.kind, event.start_s) in review.dismissed_events:
            return True
        span = minutes_of(event)
        if shows := EPISODE_SIGNS.get(event.kind):
            # An episode goes on across short breaks, which nobody has reason to exclude.
            return excluded.issuperset([index for index in span if shows(minutes[index])] or span)
        return not (without_spo2 if event.kind == "desaturation" else excluded).isdisjoint(span)

    standing: list[Event] = []
    removed: list[Event] = []
    for event in events:
        (removed if is_removed(event) else standing).append(event)
    return tuple(standing), tuple(removed)
