"""What a night's oximetry gives to the scoring."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray, ratio
from analysis.events import Event
from analysis.oximetry.desaturations import find_desaturations

HYPOXAEMIA_PERCENT = 90
_DEEP_HYPOXAEMIA_PERCENT = 88
# Not the very smallest change, since a repaired spike can lie between two steps.
_STEP_QUANTILE, _FEWEST_CHANGES = 0.05, 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Oximetry:
    """One value a minute in each array, so that any lights can be scored without the signal."""

    #: Percent; NaN in a minute without a valid second.
    mean: FloatArray
    lowest: FloatArray
    valid_s: FloatArray
    #: Seconds under 90%, and under 88%.
    hypoxaemic_s: FloatArray
    below_88_s: FloatArray
    desaturations: list[Event]
    #: The oximeter's resolution, for the whole recording; NaN where the SpO2 hardly changes.
    step_points: float


def measure_oximetry(spo2: FloatArray) -> Oximetry:
    """``spo2`` is valid percent at 1 Hz, for whole minutes."""
    minutes = spo2.reshape(-1, MINUTE_S)
    valid_s = np.isfinite(minutes).sum(axis=1)
    return Oximetry(
        mean=ratio(np.nansum(minutes, axis=1), valid_s, np.nan),
        lowest=np.fmin.reduce(minutes, axis=1),
        valid_s=valid_s,
        hypoxaemic_s=(minutes < HYPOXAEMIA_PERCENT).sum(axis=1),
        below_88_s=(minutes < _DEEP_HYPOXAEMIA_PERCENT).sum(axis=1),
        desaturations=find_desaturations(spo2),
        step_points=_step_points(spo2),
    )


def _step_points(spo2: FloatArray) -> float:
    changes = np.abs(np.diff(spo2))
    changes = changes[changes > 0]
    if len(changes) < _FEWEST_CHANGES:
        return np.nan
    return float(np.quantile(changes, _STEP_QUANTILE, method="lower"))
