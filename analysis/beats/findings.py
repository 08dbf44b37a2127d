"""What else the beats show: for review, and no diagnosis."""

import numpy as np

from analysis.arrays import MINUTE_S, BoolArray, true_runs
from analysis.beats.quality import Quality
from analysis.beats.rhythm import Rhythm
from analysis.events import Event

# An episode goes on across a break of this many minutes.
_LONGEST_BREAK_MINUTES = 2
# A restless sleeper's heart can look irregular for a few minutes.
_FEWEST_IRREGULAR_MINUTES = 5


def rhythm_events(quality: Quality, rhythm: Rhythm) -> list[Event]:
    """Episodes of irregular rhythm and of very fast or slow rates, and pauses, in order of time.

    Only an ECG yields pauses: in a list of beats, a pause and lost signal look the same.
    """
    events = [
        *_episodes("irregular-rhythm", rhythm.irregular, quality, _FEWEST_IRREGULAR_MINUTES),
        *_episodes("fast-rate", rhythm.fast_rate, quality),
        *_episodes("slow-rate", rhythm.slow_rate, quality),
        *(
            Event("pause", round(start, 2), round(end, 2))
            for start, end in quality.pauses_s.tolist()
        ),
    ]
    return sorted(events, key=lambda event: event.start_s)


def _episodes(kind: str, marked: BoolArray, quality: Quality, fewest: int = 1) -> list[Event]:
    joined = marked.copy()
    for start, stop in true_runs(~marked):
        if start > 0 and stop < len(marked) and stop - start <= _LONGEST_BREAK_MINUTES:
            joined[start:stop] = True
    return [
        Event(
            kind, float(start * MINUTE_S), float(stop * MINUTE_S), float(np.median(rates).round())
        )
        for start, stop in true_runs(joined)
        if len(rates := quality.heart_rate_bpm[start:stop][marked[start:stop]]) >= fewest
    ]
