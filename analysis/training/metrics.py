"""A night's result beside its labels, and the measures of many such."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sklearn.metrics import cohen_kappa_score, roc_auc_score

from analysis.arrays import BoolArray, FloatArray, ratio
from analysis.datasets.loading import LabelledNight, fit_length
from analysis.scoring import Result
from analysis.scoring.figures import MILD_AHI
from analysis.scoring.fitting import ILL_FROM_AHI

#: Of the laboratory's AHI, by their keys in a card.
AHI_BANDS = {"under_5": "Under 5", "5_to_15": "5 to 15", "15_or_more": "15 or more"}
DECISIONS = ("apnea", "inconclusive", "normal")


@dataclass(frozen=True, eq=False)
class Outcome:
    """Every labelled minute counts: an unscored one as not called apnea, with probability 0."""

    night: LabelledNight
    #: Without its minutes and events, so that a thousand nights fit in memory.
    result: Result
    truth: BoolArray
    called: BoolArray
    probability: FloatArray
    #: The probability of sleep in each minute that has a stage; 0 where it is not told.
    asleep: FloatArray

    @classmethod
    def of(cls, night: LabelledNight, result: Result) -> "Outcome":
        labelled, count = ~np.isnan(night.apnea), len(night.apnea)
        called = np.array([minute.label == "apnea" for minute in result.minutes], dtype=float)
        probability = np.array([minute.probability for minute in result.minutes], dtype=float)
        asleep = np.array([minute.asleep for minute in result.minutes], dtype=float)
        return cls(
            night,
            replace(result, traces=None, minutes=(), events=()),
            night.apnea[labelled] == 1,
            fit_length(called, count)[labelled] == 1,
            np.nan_to_num(fit_length(probability, count))[labelled],
            np.nan_to_num(fit_length(asleep, len(night.asleep)))[~np.isnan(night.asleep)],
        )

    @property
    def signals(self) -> str:
        return "+".join(self.result.signals_used)

    @property
    def band(self) -> str | None:
        """A key of ``AHI_BANDS``; None where neither the night's AHI nor its group is known."""
        if (bounds := self.night.ahi_bounds) is None:
            return None
        return list(AHI_BANDS)[bisect_right((MILD_AHI, ILL_FROM_AHI), bounds[0])]

    @property
    def staged_sleep(self) -> FloatArray:
        """The laboratory's share of sleep, beside ``asleep``."""
        return self.night.asleep[~np.isnan(self.night.asleep)]


Measure = Callable[[Sequence[Outcome]], float]


def _pooled(outcomes: Sequence[Outcome], name: str) -> np.ndarray:
    return np.concatenate([getattr(outcome, name) for outcome in outcomes])


def accuracy(outcomes: Sequence[Outcome]) -> float:
    return float(np.mean(_pooled(outcomes, "truth") == _pooled(outcomes, "called")))


def sensitivity(outcomes: Sequence[Outcome]) -> float:
    truth = _pooled(outcomes, "truth")
    return float(ratio(np.sum(truth & _pooled(outcomes, "called")), truth.sum(), np.nan))


def specificity(outcomes: Sequence[Outcome]) -> float:
    healthy = ~_pooled(outcomes, "truth")
    return float(ratio(np.sum(healthy & ~_pooled(outcomes, "called")), healthy.sum(), np.nan))


def auc(outcomes: Sequence[Outcome]) -> float:
    truth = _pooled(outcomes, "truth")
    if truth.all() or not truth.any():
        return np.nan
    return float(roc_auc_score(truth, _pooled(outcomes, "probability")))


def ahi_error(outcomes: Sequence[Outcome]) -> float:
    """The mean absolute error. A night without an estimate counts as one of 0."""
    known = [o for o in outcomes if o.night.ahi is not None]
    if all(o.result.ahi.estimate is None for o in known):
        return np.nan
    return float(np.mean([abs((o.result.ahi.estimate or 0) - (o.night.ahi or 0)) for o in known]))


def sleep_kappa(outcomes: Sequence[Outcome]) -> float:
    """A minute is staged as sleep if half of it or more is."""
    staged = _pooled(outcomes, "staged_sleep") >= 0.5
    return float(cohen_kappa_score(staged, _pooled(outcomes, "asleep") > 0.5))


def sleep_time_error(outcomes: Sequence[Outcome]) -> float:
    """The mean absolute error in minutes, over the time that the laboratory staged."""
    return float(np.mean([abs(o.asleep.sum() - o.staged_sleep.sum()) for o in outcomes]))


MEASURES: dict[str, tuple[Measure, str]] = {
    "Accuracy": (accuracy, ".1%"),
    "Sensitivity": (sensitivity, ".1%"),
    "Specificity": (specificity, ".1%"),
    "AUC": (auc, ".3f"),
    "AHI error, /h": (ahi_error, ".1f"),
}


def by_database(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    names = dict.fromkeys(outcome.night.database for outcome in outcomes)
    return {name: [o for o in outcomes if o.night.database == name] for name in names}


def card_scores(outcomes: Sequence[Outcome]) -> dict[str, dict[str, float | None]]:
    def rounded(value: float) -> float | None:
        return None if np.isnan(value) else round(value, 3)

    return {
        name: {measure.__name__: rounded(measure(own)) for measure, _ in MEASURES.values()}
        for name, own in by_database(outcomes).items()
    }


def card_outcomes(outcomes: Sequence[Outcome]) -> dict[str, dict[str, dict[str, int]]]:
    """How many nights of each band got each decision, by the signals that they were given."""
    known: list[tuple[str, str, str]] = [
        (o.signals, o.result.decision, o.band) for o in outcomes if o.band
    ]
    return {
        signals: {
            decision: {band: known.count((signals, decision, band)) for band in AHI_BANDS}
            for decision in DECISIONS
        }
        for signals in sorted({signals for signals, _, _ in known})
    }
