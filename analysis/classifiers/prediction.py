"""The output of every classifier."""

from dataclasses import dataclass, field

from analysis.arrays import BoolArray, FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction:
    """One value a minute in each array."""

    #: Of apnea; NaN where the method cannot tell.
    probability: FloatArray
    #: The method's own call, after its threshold and smoothing.
    is_apnea: BoolArray
    #: Further series that the night's scoring reads. They are stored with the result, so that
    #: a clinician's edits are scored without a new analysis.
    evidence: dict[str, FloatArray] = field(default_factory=dict)
    #: The probability of sleep, from a method that can tell it.
    asleep: FloatArray | None = None
    #: The first minute of each night found in a Holter, and the first after it.
    nights: tuple[tuple[int, int], ...] = ()
    signals: tuple[str, ...] = ("beats",)
    #: The same night without its SpO2, where that was read.
    by_heart: "Prediction | None" = None
