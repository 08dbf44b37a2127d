"""What a clinician knows or decides about a night."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Condition:
    title: str
    #: True makes the decision inconclusive; False adds a caution.
    invalidates: bool
    text: str


CONDITIONS = {
    "pacemaker": Condition(
        "Pacemaker",
        True,
        "The patient has a pacemaker, so the heart rate cannot be relied on to show apnea.",
    ),
    "atrial-fibrillation": Condition(
        "Known atrial fibrillation",
        True,
        "The patient has atrial fibrillation, which hides the heart rate's response to apnea.",
    ),
    "heart-transplant": Condition(
        "Heart transplant",
        True,
        "The patient has a transplanted heart, which lacks the nerves that respond to apnea.",
    ),
    "under-18": Condition(
        "Under 18", True, "The patient is under 18, and the method is for adults only."
    ),
    "heart-failure": Condition(
        "Heart failure",
        False,
        "Heart failure weakens the heart rate's response to apnea, so the AHI may be too low. The "
        "method cannot tell Cheyne-Stokes breathing from obstructive apnea.",
    ),
    "periodic-leg-movements": Condition(
        "Periodic leg movements",
        False,
        "Periodic leg movements cause swings of the heart rate that can be taken for apnea.",
    ),
    "rate-slowing-drugs": Condition(
        "Drugs that slow the heart",
        False,
        "Drugs that slow the heart weaken its response to apnea, so the AHI may be too low.",
    ),
}


@dataclass(frozen=True, kw_only=True)
class Review:
    """Minutes are counted from 0 at the recording's start."""

    labels: Mapping[int, Literal["apnea", "normal", "excluded"]] = field(default_factory=dict)
    #: The first minute that counts.
    lights_off_minute: int | None = None
    #: The first minute that no longer counts.
    lights_on_minute: int | None = None
    #: Keys of ``CONDITIONS``.
    conditions: frozenset[str] = frozenset()
    #: Events that are artefact, each by its kind and its start in seconds.
    dismissed_events: frozenset[tuple[str, float]] = frozenset()
    #: Minutes whose SpO2 is artefact, though the heart's signal is good.
    spo2_excluded_minutes: frozenset[int] = frozenset()
    #: Why the lights, exclusions and dismissals are right. Without it, they cannot drop much
    #: sleep or apnea and leave a normal result.
    stated_reason: str = ""
    #: The names of the files that were left out, and do not belong to this night.
    foreign_files: frozenset[str] = frozenset()
