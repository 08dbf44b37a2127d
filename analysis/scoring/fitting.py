"""Fitting the step from minutes to the laboratory's AHI, on nights that the model had not seen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from analysis.arrays import FloatArray
from analysis.scoring.calibration import Calibration, burden, swing, to_even_scale
from analysis.scoring.figures import MILD_AHI
from analysis.scoring.minute import Minute
from analysis.scoring.obstacles import ENOUGH_TO_RULE_IN_MINUTES

ILL_FROM_AHI = 15
_FEWEST_OF_A_KIND = 4
#: Fewer known AHIs do not show how far 5% of the errors reach.
_FEWEST_FOR_AN_INTERVAL = 20
_TAIL = 0.05
#: The share of healthy nights under the bound for normal. Mild apnea hides among the rest.
_NORMAL_SHARE, _NORMAL_SHARE_WITH_SPO2 = 0.8, 0.97
#: The share of healthy nights whose AHI is estimated as 0. With SpO2 the curve is steep, since the
#: nights that it is fitted to are healthy or plainly ill, so it has to begin higher.
_FLOOR_SHARE, _FLOOR_SHARE_WITH_SPO2 = 0.5, 0.8
#: Apnea begins above every healthy night, unless that leaves more of the ill undecided than this.
_HEALTHY_MARGIN, _UNDECIDED_ILL_SHARE = 1.1, 0.07
# Healthy burdens are roughly log-normal, with a longer tail: one in 38 lay beyond 2.5 deviations.
_BEYOND_HEALTHY_DEVIATIONS = 3
# Room for the next ill night to be less clear than any so far.
_ILL_MARGIN, _ILL_MARGIN_WITH_SPO2 = 0.85, 0.95
# Of the usual healthy swing.
_BLUNTED_SHARE = 0.45
_CURVES = list(product(range(20, 200), (0.6, 0.7, 0.8, 0.9, 1.0)))


@dataclass(frozen=True, kw_only=True)
class Point:
    """One night, as a calibration sees it."""

    burden: float
    swing: float
    #: The least and the most that the laboratory's AHI can be; equal where it is known.
    least_ahi: float
    most_ahi: float

    @classmethod
    def of(cls, minutes: Sequence[Minute], least_ahi: float, most_ahi: float) -> "Point | None":
        """None for a night with too little signal."""
        scored = [minute for minute in minutes if minute.label != "unscored"]
        if len(scored) < ENOUGH_TO_RULE_IN_MINUTES:
            return None
        return cls(
            burden=burden(scored),
            swing=swing(scored),
            least_ahi=least_ahi,
            most_ahi=most_ahi,
        )

    @property
    def is_healthy(self) -> bool:
        return self.least_ahi < MILD_AHI and self.most_ahi <= MILD_AHI

    @property
    def is_exact(self) -> bool:
        return self.least_ahi == self.most_ahi

    @property
    def is_ill(self) -> bool:
        return self.least_ahi >= ILL_FROM_AHI


def fit_calibration(points: Sequence[Point]) -> Calibration | None:
    """None without enough healthy and ill nights."""
    fitted = _fit(points, _NORMAL_SHARE, _FLOOR_SHARE)
    return fitted and below_every_ill_night(fitted, points)


def fit_with_spo2(points: Sequence[Point], by_heart: Sequence[Point]) -> Calibration | None:
    """``by_heart`` are all nights without their SpO2. They lend what ``points`` cannot show.

    Some patients do not desaturate, so it is the heart that must lie below every ill night's.
    """
    fitted = _fit(points, _NORMAL_SHARE_WITH_SPO2, _FLOOR_SHARE_WITH_SPO2)
    heart = fit_calibration(by_heart)
    if fitted is None or heart is None:
        return None
    if sum(point.is_exact for point in points) < _FEWEST_FOR_AN_INTERVAL:
        fitted = replace(fitted, below=heart.below, above=heart.above)
    heart_below = _ILL_MARGIN_WITH_SPO2 * min(point.burden for point in by_heart if point.is_ill)
    return replace(fitted, least_swing=heart.least_swing, heart_below=round(heart_below, 4))


def _fit(points: Sequence[Point], normal_share: float, floor_share: float) -> Calibration | None:
    healthy = [point for point in points if point.is_healthy]
    burdens, ill_burdens = [p.burden for p in healthy], [p.burden for p in points if p.is_ill]
    if min(len(burdens), len(ill_burdens)) < _FEWEST_OF_A_KIND:
        return None
    faintest_ill = float(np.quantile(ill_burdens, _UNDECIDED_ILL_SHARE, method="weibull"))
    flat = Calibration(
        floor=round(float(np.quantile(burdens, floor_share)), 4),
        events_per_hour=0,
        exponent=1,
        below=0,
        above=0,
        normal_below=round(float(np.quantile(burdens, normal_share, method="weibull")), 4),
        apnea_from=round(min(_HEALTHY_MARGIN * max(burdens), faintest_ill), 4),
        beyond_healthy=round(max(_HEALTHY_MARGIN * max(burdens), _far_above(burdens)), 4),
        least_swing=round(_BLUNTED_SHARE * float(np.median([p.swing for p in healthy])), 4),
    )
    return fit_curve(flat, points)


def _far_above(burdens: Sequence[float]) -> float:
    logs = np.log(np.maximum(burdens, 1e-3))
    return float(np.exp(logs.mean() + _BEYOND_HEALTHY_DEVIATIONS * logs.std()))


def below_every_ill_night(calibration: Calibration, points: Sequence[Point]) -> Calibration:
    bound = round(_ILL_MARGIN * min(point.burden for point in points if point.is_ill), 4)
    return replace(calibration, normal_below=min(calibration.normal_below, bound))


def above_every_healthy_night(calibration: Calibration, points: Sequence[Point]) -> Calibration:
    bound = round(_HEALTHY_MARGIN * max(point.burden for point in points if point.is_healthy), 4)
    return replace(calibration, apnea_from=max(calibration.apnea_from, bound))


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
