"""Fitting the step from minutes to the laboratory's AHI, on nights that the model had not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from analysis.arrays import FloatArray
from analysis.scoring.calibration import Calibration, burden, swing, to_even_scale
from analysis.scoring.decision import MILD_AHI
from analysis.scoring.obstacles import ENOUGH_TO_RULE_IN_MINUTES
from analysis.scoring.result import Result

ILL_FROM_AHI = 15
_FEWEST_OF_A_KIND = 4
#: Fewer known AHIs do not show how far 5% of the errors reach.
FEWEST_FOR_AN_INTERVAL = 20
_TAIL = 0.05
# Room for the next night to be a little less clear than any so far.
_HEALTHY_QUANTILE, _HEALTHY_MARGIN = 0.95, 1.1
_ILL_MARGIN = 0.85
# Of the usual healthy swing.
_BLUNTED_SHARE = 0.45
_CURVES = list(product(range(20, 200), (0.6, 0.7, 0.8, 0.9, 1.0)))


@dataclass(frozen=True, kw_only=True)
class Point:
    """One night, as a calibration sees it."""

    burden: float
    burden_by_heart: float
    swing: float
    #: The least and the most that the laboratory's AHI can be; equal where it is known.
    least_ahi: float
    most_ahi: float

    @classmethod
    def of(cls, result: Result, least_ahi: float, most_ahi: float) -> "Point | None":
        """None for a night with too little signal."""
        scored = [minute for minute in result.minutes if minute.label != "unscored"]
        if len(scored) < ENOUGH_TO_RULE_IN_MINUTES:
            return None
        return cls(
            burden=burden(scored),
            burden_by_heart=burden(scored, by_heart=True),
            swing=swing(scored),
            least_ahi=least_ahi,
            most_ahi=most_ahi,
        )

    @property
    def is_healthy(self) -> bool:
        return self.least_ahi < MILD_AHI and self.most_ahi <= MILD_AHI

    @property
    def is_ill(self) -> bool:
        return self.least_ahi >= ILL_FROM_AHI


def fit_calibration(
    points: Sequence[Point], by_heart: Calibration | None = None
) -> Calibration | None:
    """None without enough healthy and ill nights.

    Points with SpO2 come with the calibration ``by_heart``, which lends what they cannot show.
    """
    healthy, ill = [p for p in points if p.is_healthy], [p for p in points if p.is_ill]
    if min(len(healthy), len(ill)) < _FEWEST_OF_A_KIND:
        return None
    healthy_burdens = [point.burden for point in healthy]
    healthy_top = _HEALTHY_MARGIN * float(np.quantile(healthy_burdens, _HEALTHY_QUANTILE))
    calibration = Calibration(
        floor=round(float(np.median(healthy_burdens)), 4),
        events_per_hour=0,
        exponent=1,
        below=0,
        above=0,
        normal_below=round(healthy_top, 4),
        least_swing=round(_BLUNTED_SHARE * float(np.median([p.swing for p in healthy])), 4),
    )
    calibration = below_every_ill_night(fit_curve(calibration, points), points)
    if by_heart is None:
        return calibration
    if sum(point.least_ahi == point.most_ahi for point in points) < FEWEST_FOR_AN_INTERVAL:
        calibration = replace(calibration, below=by_heart.below, above=by_heart.above)
    heart_below = round(_ILL_MARGIN * min(point.burden_by_heart for point in ill), 4)
    return replace(calibration, least_swing=by_heart.least_swing, heart_below=heart_below)


def below_every_ill_night(calibration: Calibration, points: Sequence[Point]) -> Calibration:
    bound = round(_ILL_MARGIN * min(point.burden for point in points if point.is_ill), 4)
    return replace(calibration, normal_below=min(calibration.normal_below, bound))


def fit_curve(calibration: Calibration, points: Sequence[Point]) -> Calibration:
    """With the curve from its floor that has the least absolute error, and the interval about it.

    An estimate anywhere within a night's bounds has no error.
    """
    burdens, least, most = np.array([(p.burden, p.least_ahi, p.most_ahi) for p in points]).T
    estimates = np.array([a * np.maximum(burdens**b - calibration.floor**b, 0) for a, b in _CURVES])
    best = np.abs(estimates - np.clip(estimates, least, most)).mean(axis=1).argmin()
    below, above = _reach(least[least == most], estimates[best][least == most])
    scale, exponent = _CURVES[best]
    return replace(
        calibration, events_per_hour=float(scale), exponent=exponent, below=below, above=above
    )


def _reach(ahis: FloatArray, estimates: FloatArray) -> tuple[float, float]:
    errors = [to_even_scale(a) - to_even_scale(e) for a, e in zip(ahis, estimates, strict=True)]
    if not errors:
        return 0, 0
    # Weibull's plotting positions are those at which a new night falls outside as often as meant.
    below, above = np.quantile(errors, (_TAIL, 1 - _TAIL), method="weibull")
    return round(max(-float(below), 0), 3), round(max(float(above), 0), 3)
