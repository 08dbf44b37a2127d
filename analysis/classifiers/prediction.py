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
