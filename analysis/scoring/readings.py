"""The model reads a night in up to three ways. Each can label the minutes."""

from dataclasses import replace
from enum import Enum

from analysis.scoring.minute import Evidence, Label, Minute

_LEAST_VALID_SPO2_S = 30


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


def labelled(minute: Minute, reading: Reading, *, spo2_excluded: bool) -> Minute:
    """As that reading has it, before any lights or marks."""
    if spo2_excluded and reading is Reading.WITH_SPO2:
        reading = Reading.BY_HEART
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
    if was == (label, probability, fault, asleep, False) and minute.spo2_excluded == spo2_excluded:
        return minute
    return replace(
        minute,
        label=label,
        probability=probability,
        unscored_reason=fault,
        asleep=asleep,
        edited=False,
        spo2_excluded=spo2_excluded,
        if_counted=None,
    )


def _probability(evidence: Evidence, reading: Reading) -> tuple[float | None, str | None]:
    """The probability of apnea, or why there is none."""
    if reading is Reading.BY_SPO2:
        if (evidence.spo2_valid_s or 0) < _LEAST_VALID_SPO2_S:
            return None, "poor-signal" if evidence.spo2_valid_s else "no-signal"
        return evidence.by_spo2, "not-labelled" if evidence.by_spo2 is None else None
    if evidence.heart_fault:
        return None, evidence.heart_fault
    if reading is Reading.WITH_SPO2 and evidence.with_spo2 is not None:
        return evidence.with_spo2, None
    return evidence.by_heart, "poor-signal" if evidence.by_heart is None else None
