"""The network's sleep, calibrated on staged nights that it had not seen.

Most of its sleep labels are guesses, from the clock or from apnea, and they make it too ready to
see sleep. That would lengthen the night and so lower the AHI.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit
from sklearn.metrics import cohen_kappa_score

from analysis.arrays import FloatArray
from analysis.classifiers.network.layers import ASLEEP
from analysis.datasets.loading import LabelledNight, fit_length
from analysis.models import Model
from analysis.preparation import prepare_night

_FEWEST_NIGHTS = 8
_THRESHOLDS = logit(np.arange(0.3, 0.91, 0.025))
_SLOPES = np.arange(1, 3.01, 0.25)
_UNCHANGED = (0, 1)
#: Once calibrated, no piece of nsrdb's waking days is even 40% asleep.
_LEAST_SLEEP_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class StagedMinutes:
    fold: int
    #: The network's log-odds of sleep, and the share of each minute that the laboratory staged so.
    odds: FloatArray
    slept: FloatArray


def staged_minutes(labelled: LabelledNight, blind: Model) -> StagedMinutes:
    night = prepare_night(replace(labelled.read(), spo2=None)).night
    asleep, slept = blind.predict(night).asleep, fit_length(labelled.asleep, night.minute_count)
    if asleep is None:
        return StagedMinutes(labelled.fold, np.zeros(0), np.zeros(0))
    known = night.usable & np.isfinite(slept)
    return StagedMinutes(labelled.fold, logit(np.clip(asleep[known], 1e-4, 1 - 1e-4)), slept[known])


def fit_sleep_scale(nights: Sequence[StagedMinutes]) -> tuple[float, float]:
    """The log-odds that best part sleep from wake, and the slope about them that best gives each
    night's sleep time. Too few nights leave the network as it is."""
    nights = [night for night in nights if len(night.odds)]
    if len(nights) < _FEWEST_NIGHTS:
        return _UNCHANGED
    odds = np.concatenate([night.odds for night in nights])
    is_asleep = np.concatenate([night.slept for night in nights]) >= 0.5
    if is_asleep.all() or not is_asleep.any():
        return _UNCHANGED
    threshold = max(_THRESHOLDS, key=lambda each: cohen_kappa_score(is_asleep, odds > each))

    def error_minutes(slope: float) -> float:
        return sum(abs(np.sum(expit(slope * (n.odds - threshold)) - n.slept)) for n in nights)

    return float(threshold), float(min(_SLOPES, key=error_minutes))


def with_sleep_scale(model: Model, unseen: Sequence[StagedMinutes]) -> Model:
    """The scale is worked into each member's last layer, and comes from the folds that it saw."""
    settings, arrays = model.card.settings, dict(model.arrays)
    last = len(settings["layers"]) - 1
    scales = {
        fold: fit_sleep_scale([night for night in unseen if night.fold != fold])
        for fold in {member["left_out_fold"] for member in settings["members"]}
    }
    for member in settings["members"]:
        threshold, slope = scales[member["left_out_fold"]]
        names = [
            f"{member['number']}.{n}" for n in (f"{last}.weights", f"{last}.bias", "check.output")
        ]
        weights, bias, check = (arrays[name].copy() for name in names)
        weights[..., ASLEEP] *= slope
        for odds in (bias, check):
            odds[ASLEEP] = slope * (odds[ASLEEP] - threshold)
        arrays.update(zip(names, (weights, bias, check), strict=True))
    if _UNCHANGED not in scales.values():
        settings = settings | {"least_sleep_share": _LEAST_SLEEP_SHARE}
    return Model(replace(model.card, settings=settings), arrays)
