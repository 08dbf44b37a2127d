"""What else the beats show, in the whole recording: an arrhythmia by day matters too."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from analysis.arrays import MINUTE_S
from analysis.beats.rhythm import FASTEST_BPM, SLOWEST_BPM
from analysis.events import Event
from analysis.scoring.minute import Minute
from analysis.scoring.words import count_of, duration

#: Scattered irregular minutes are reported from this many, though they make no episode.
_MANY_IRREGULAR_MINUTES = 10
#: For each kind of episode, whether a minute shows it.
EPISODE_SIGNS: dict[str, Callable[[Minute], bool]] = {
    "irregular-rhythm": lambda minute: minute.evidence.heart_fault == "irregular-rhythm",
    "fast-rate": lambda minute: (minute.heart_rate_bpm or 0) > FASTEST_BPM,
    "slow-rate": lambda minute: (minute.heart_rate_bpm or math.inf) < SLOWEST_BPM,
}


@dataclass(frozen=True)
class Arrhythmia:
    #: Of its events.
    kind: str
    #: The minutes of irregular rhythm, the longest pause in seconds, or the most extreme rate.
    size: float
    text: str


def minutes_of(event: Event) -> range:
    return range(int(event.start_s // MINUTE_S), math.ceil(event.end_s / MINUTE_S))


def without_artefact(minutes: Sequence[Minute], dismissed: Sequence[Event]) -> list[Minute]:
    """Those whose rate and rhythm the reviewer has not disowned."""
    disowned = {i for event in dismissed if event.kind in EPISODE_SIGNS for i in minutes_of(event)}
    return [m for m in minutes if not m.is_excluded and m.start_s // MINUTE_S not in disowned]


def arrhythmias(
    minutes: Sequence[Minute], events: Sequence[Event], dismissed: Sequence[Event], *, has_ecg: bool
) -> Iterator[Arrhythmia]:
    kept = without_artefact(minutes, dismissed)
    check = "Check the ECG" if has_ecg else "Record an ECG"

    def of_kind(kind: str) -> list[Event]:
        return [event for event in events if event.kind == kind]

    irregular = sum(map(EPISODE_SIGNS["irregular-rhythm"], kept))
    episodes = of_kind("irregular-rhythm")
    if episodes or irregular >= _MANY_IRREGULAR_MINUTES:
        yield Arrhythmia(
            "irregular-rhythm",
            irregular,
            f"The rhythm is irregular for {duration(irregular)} "
            f"({max(irregular / len(minutes), 0.01):.0%} of the recording){_in(episodes)}. "
            f"{check}: this may be atrial fibrillation or frequent ectopic beats.",
        )
    if pauses := of_kind("pause"):
        longest_s = max(pause.end_s - pause.start_s for pause in pauses)
        yield Arrhythmia(
            "pause",
            longest_s,
            f"The ECG shows {count_of(len(pauses), 'pause')} of {'up to ' * (len(pauses) > 1)}"
            f"{longest_s:.1f} s. {check}: this may be sinus arrest or heart block.",
        )
    for kind, pace, worst, suspicion in (
        ("fast-rate", "fast", max, "a tachyarrhythmia, exertion"),
        ("slow-rate", "slow", min, "sinus bradycardia or heart block"),
    ):
        episodes = of_kind(kind)
        extreme = [minute.heart_rate_bpm for minute in kept if EPISODE_SIGNS[kind](minute)]
        if episodes or extreme:
            rate_bpm = worst(rate or 0 for rate in [e.size for e in episodes] or extreme)
            length = len(extreme) or sum(len(minutes_of(each)) for each in episodes)
            yield Arrhythmia(
                kind,
                rate_bpm,
                f"The heart rate is very {pace} for {duration(length)}{_in(episodes)}, and reaches "
                f"about {rate_bpm:.0f} a minute. {check}: this may be {suspicion}, or artefact.",
            )


def _in(episodes: Sequence[Event]) -> str:
    return f", in {count_of(len(episodes), 'episode')}" if episodes else ""
