"""Stretches of a night that a reviewer should be able to find."""

from dataclasses import dataclass

#: Each kind of event, with the words that a report uses.
EVENT_KINDS = {
    "desaturation": "Desaturation",
    "cycle": "Cycle of the heart rate",
    "irregular-rhythm": "Irregular rhythm",
    "pause": "Pause",
    "fast-rate": "Very fast heart rate",
    "slow-rate": "Very slow heart rate",
}


@dataclass(frozen=True)
class Event:
    #: A key of ``EVENT_KINDS``.
    kind: str
    start_s: float
    end_s: float
    #: A desaturation's depth in points, a cycle's rise or an episode's rate in beats a minute.
    size: float | None = None
    #: Between a desaturation and the level before it, in points times minutes.
    area: float | None = None
