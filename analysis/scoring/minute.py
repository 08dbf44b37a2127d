"""A minute of a result."""

from dataclasses import dataclass, fields
from typing import Any, Literal

Label = Literal["apnea", "normal", "unscored"]

#: Why a minute is unscored, with the words that a report uses.
UNSCORED_REASONS = {
    "no-signal": "No signal",
    "poor-signal": "Poor signal",
    "irregular-rhythm": "Irregular rhythm",
    "fixed-rate": "Fixed heart rate",
    "fast-rate": "Very fast heart rate",
    "not-labelled": "Not labelled by this model",
    "excluded": "Excluded by the reviewer",
    "lights-on": "Lights on",
}


@dataclass(frozen=True, kw_only=True, slots=True)
class Evidence:
    """What a minute keeps so that any review can be scored without the signal."""

    #: The probability of apnea by each reading; see ``Prediction``.
    by_heart: float | None = None
    with_spo2: float | None = None
    by_spo2: float | None = None
    #: Why the heart cannot be read in this minute: a key of ``UNSCORED_REASONS``.
    heart_fault: str | None = None
    #: The probability that the heart is a sleeper's.
    sleep: float | None = None
    #: The same from a model of release 0.1.0, which is too coarse to give a sleep time.
    asleep: float | None = None
    #: How far the RR interval moves at the pace of apnea, as a share of its length.
    swing: float | None = None
    #: The share of beats that are ectopic or misread.
    non_sinus: float | None = None
    #: How far the times of the beats scatter.
    jitter_s: float | None = None
    #: The share of the seconds that are there, between one beat and the next.
    present: float | None = None
    #: Seconds of valid SpO2, and of those, the seconds under 90% and under 88%.
    spo2_valid_s: float | None = None
    hypoxaemic_s: float | None = None
    below_88_s: float | None = None
    #: The oximeter's resolution, in points. Most have 1.
    spo2_step: float | None = None


@dataclass(frozen=True, kw_only=True, slots=True)
class Minute:
    """One minute of the recording, with its label."""

    start_s: int
    label: Label
    probability: float | None
    #: A key of ``UNSCORED_REASONS``, for an unscored minute.
    unscored_reason: str | None = None
    heart_rate_bpm: float | None = None
    breaths_per_minute: float | None = None
    #: From 0 to 1.
    breathing_confidence: float | None = None
    #: From 0 to 1.
    signal_quality: float | None = None
    #: The estimated probability of sleep.
    asleep: float | None = None
    #: Percent, over the minute's valid seconds.
    spo2_mean: float | None = None
    spo2_lowest: float | None = None
    #: Whether a reviewer changed the label, or excluded the minute.
    edited: bool = False
    #: Whether a reviewer excluded its SpO2 alone.
    spo2_excluded: bool = False
    #: Outside the lights or excluded: the label that it had, or why it had none. Private.
    if_counted: str | None = None
    #: Private.
    evidence: Evidence = Evidence()

    @property
    def is_excluded(self) -> bool:
        """By the reviewer, between the lights or outside them."""
        return self.edited and self.label == "unscored"

    @property
    def is_usable(self) -> bool:
        """Whether the heart's signal is good enough to give a rate."""
        return self.heart_rate_bpm is not None

    @property
    def present_share(self) -> float:
        """Earlier releases did not measure it for an ECG."""
        return 1.0 if self.evidence.present is None else self.evidence.present

    def to_dict(self) -> dict[str, Any]:
        known = {k: v for k in _EVIDENCE_FIELDS if (v := getattr(self.evidence, k)) is not None}
        return {name: getattr(self, name) for name in _MINUTE_FIELDS} | {"evidence": known}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Minute":
        return cls(**{**stored, "evidence": Evidence(**stored["evidence"])})


_EVIDENCE_FIELDS = [each.name for each in fields(Evidence)]
_MINUTE_FIELDS = [each.name for each in fields(Minute)]
