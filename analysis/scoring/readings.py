"""The model reads a night in up to three ways. Each can label the minutes."""

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum

from analysis.scoring.minute import Evidence, Label, Minute


class Reading(Enum):
    BY_HEART = "beats"
    WITH_SPO2 = "beats+spo2"
    BY_SPO2 = "spo2"

    @classmethod
    def of(cls, signals: str) -> "Reading":
        """From the key of a calibration, such as ``beats+edr``."""
        return cls(signals.removesuffix("+edr"))

    def signals(self, has_edr: bool) -> str:
        """The key of its calibration."""
        return self.value + "+edr" * (has_edr and self is not Reading.BY_SPO2)


def labelled_by(reading: Reading, minutes: Sequence[Minute]) -> list[Minute]:
    """As that reading has them, before any lights or marks."""
    return [_labelled(minute, reading) for minute in minutes]


def _labelled(minute: Minute, reading: Reading) -> Minute:
    evidence = minute.evidence
    probability, fault = _probability(evidence, reading)
    label: Label = "unscored"
    asleep = None
    if probability is not None:
        label = "apnea" if probability > 0.5 else "normal"
        if evidence.sleep is not None and reading is not Reading.BY_SPO2:
            # Apnea needs sleep, though its arousals look like waking.
            asleep = max(evidence.sleep, round(probability, 3))
    was = (minute.label, minute.probability, minute.unscored_reason, minute.asleep, minute.edited)
    if was == (label, probability, fault, asleep, False):
        return minute
    return replace(
        minute,
        label=label,
        probability=probability,
        unscored_reason=fault,
        asleep=asleep,
        edited=False,
        if_counted=None,
    )


def _probability(evidence: Evidence, reading: Reading) -> tuple[float | None, str | None]:
    """The probability of apnea, or why there is none."""
    if evidence.heart_fault:
        return None, evidence.heart_fault
    if reading is Reading.WITH_SPO2 and evidence.with_spo2 is not None:
        return evidence.with_spo2, None
    return evidence.by_heart, "poor-signal" if evidence.by_heart is None else None
