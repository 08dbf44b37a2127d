"""What a reviewer should know, though it decides nothing."""

from collections.abc import Iterator, Sequence

from analysis.arrays import MINUTE_S
from analysis.events import Event
from analysis.notes import Note
from analysis.scoring.minute import Minute
from analysis.scoring.provenance import Provenance
from analysis.scoring.review import CONDITIONS

_FOR_REVIEW = "This is for review, and no diagnosis."


def cautions(
    minutes: Sequence[Minute],
    events: Sequence[Event],
    conditions: frozenset[str],
    provenance: Provenance,
) -> Iterator[Note]:
    for code, condition in CONDITIONS.items():
        if code in conditions and not condition.invalidates:
            yield Note(code, condition.text)
    yield from provenance.input.cautions
    if provenance.heart_preferred:
        yield Note(
            "flat-spo2",
            "The heart shows more apnea than the SpO2 does. Some patients do not desaturate, so "
            "the labels and the estimate are the heart's.",
        )
    for kind in ("irregular-rhythm", "pause", "fast-rate", "slow-rate"):
        if own := [event for event in events if event.kind == kind]:
            yield Note(kind, f"{_rhythm_text(kind, own, minutes)} {_FOR_REVIEW}")


def _rhythm_text(kind: str, events: Sequence[Event], minutes: Sequence[Minute]) -> str:
    """Of the whole recording: an arrhythmia by day matters too."""
    lengths_s = [event.end_s - event.start_s for event in events]
    up_to = "up to " * (len(events) > 1)
    if kind == "pause":
        return f"The ECG shows {_count(len(events), 'pause')} of {up_to}{max(lengths_s):.1f} s."
    episodes = _count(len(events), "episode")
    if kind == "irregular-rhythm":
        irregular = sum(kind in (m.unscored_reason, m.if_counted) for m in minutes)
        return (
            f"The rhythm is irregular for {_count(irregular, 'minute')}, "
            f"{max(irregular / len(minutes), 0.01):.0%} of the recording, with {episodes} of "
            f"{up_to}{_count(max(lengths_s) / MINUTE_S, 'minute')}."
        )
    rates_bpm = [event.size or 0 for event in events]
    pace, rate_bpm = ("fast", max(rates_bpm)) if kind == "fast-rate" else ("slow", min(rates_bpm))
    return (
        f"The heart is very {pace} for {_count(sum(lengths_s) / MINUTE_S, 'minute')}, in "
        f"{episodes}, at about {rate_bpm:.0f} a minute{' at worst' * (len(events) > 1)}."
    )


def _count(number: float, noun: str) -> str:
    return f"{number:.0f} {noun}" + "s" * (round(number) != 1)
