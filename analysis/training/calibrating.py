"""Fitting the step from minutes to the laboratory's AHI, on nights that the model had not seen."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from itertools import product
from typing import Any

import numpy as np

from analysis.scoring import Minute, Result, Review, rescore
from analysis.scoring.calibration import ENOUGH_MINUTES, Calibration, burden, swing, to_even_scale
from analysis.training.metrics import Outcome

HEALTHY_BELOW_AHI = 1
SICK_FROM_AHI = 15
_FEWEST_OF_A_KIND = 4
_TAIL = 0.05
# Room for the next night to be a little less clear than any so far.
_HEALTHY_MARGIN = 1.1
_SICK_MARGIN = 0.85
_ENSEMBLE_MARGIN = 0.9
# Of the usual healthy swing.
_BLUNTED_SHARE = 0.45
_EXPONENTS = (0.6, 0.7, 0.8, 0.9, 1.0)


def scored_minutes(result: Result) -> list[Minute]:
    return [minute for minute in result.minutes if minute.label != "unscored"]


def fit_calibration(outcomes: Sequence[Outcome]) -> Calibration | None:
    """None without enough whole nights of known AHI, healthy and sick."""
    known = [
        o for o in outcomes if o.night.ahi is not None and o.result.scored_minutes >= ENOUGH_MINUTES
    ]
    ahi = np.array([outcome.night.ahi for outcome in known], dtype=float)
    healthy, sick = ahi < HEALTHY_BELOW_AHI, ahi >= SICK_FROM_AHI
    if min(healthy.sum(), sick.sum()) < _FEWEST_OF_A_KIND:
        return None
    nights = [scored_minutes(outcome.result) for outcome in known]
    burdens, swings = np.array([burden(n) for n in nights]), np.array([swing(n) for n in nights])

    # The curve starts at the usual healthy night, and has the least absolute error from there.
    floor = float(np.median(burdens[healthy]))
    curves = list(product(range(20, 200), _EXPONENTS))
    estimates = np.array([a * np.maximum(burdens**b - floor**b, 0) for a, b in curves])
    best = np.abs(estimates - ahi).mean(axis=1).argmin()
    errors = [
        to_even_scale(a) - to_even_scale(e) for a, e in zip(ahi, estimates[best], strict=True)
    ]
    # Weibull's plotting positions are those at which a new night falls outside as often as meant.
    below, above = np.quantile(errors, (_TAIL, 1 - _TAIL), method="weibull")
    usual_healthy_top = np.quantile(burdens[healthy], 0.8)
    return Calibration(
        floor=round(floor, 4),
        events_per_hour=float(curves[best][0]),
        exponent=curves[best][1],
        below=round(max(-float(below), 0), 3),
        above=round(max(float(above), 0), 3),
        normal_below=round(
            float(min(_HEALTHY_MARGIN * usual_healthy_top, _SICK_MARGIN * burdens[sick].min())), 4
        ),
        least_swing=round(_BLUNTED_SHARE * float(np.median(swings[healthy])), 4),
    )


def below_every_sick_night(calibration: Calibration, sick: Sequence[Outcome]) -> Calibration:
    """``sick`` are scored by the whole ensemble, which can see less than one fold's members do."""
    lowest = min(burden(scored) for o in sick if (scored := scored_minutes(o.result)))
    bound = round(min(calibration.normal_below, _ENSEMBLE_MARGIN * lowest), 4)
    return replace(calibration, normal_below=bound)


def with_calibration(outcome: Outcome, calibration: dict[str, Any] | None) -> Outcome:
    provenance = outcome.result.provenance | {"calibration": calibration}
    result = rescore(replace(outcome.result, provenance=provenance), Review())
    return replace(outcome, result=result)


def calibrated_by_other_folds(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Each night scored again, with a calibration to which its own fold gave nothing."""
    folds = {outcome.night.fold for outcome in outcomes}
    fitted = {
        fold: fit_calibration([o for o in outcomes if o.night.fold != fold]) for fold in folds
    }
    stored = {fold: asdict(each) if each else None for fold, each in fitted.items()}
    return [with_calibration(outcome, stored[outcome.night.fold]) for outcome in outcomes]
