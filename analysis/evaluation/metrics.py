"""A night's result beside its labels, and the measures of many such."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.stats import rankdata

from analysis.arrays import BoolArray, FloatArray, ratio
from analysis.evaluation.bootstrap import with_interval
from analysis.evaluation.datasets import LabelledNight, fit_length
from analysis.evaluation.tables import markdown_table
from analysis.scoring import Result


@dataclass(frozen=True, eq=False)
class Outcome:
    """Every labelled minute counts: an unscored one as not called apnea, with probability 0."""

    night: LabelledNight
    result: Result
    truth: BoolArray
    called: BoolArray
    probability: FloatArray

    @classmethod
    def of(cls, night: LabelledNight, result: Result) -> "Outcome":
        labelled, count = ~np.isnan(night.apnea), len(night.apnea)
        called = np.array([minute.label == "apnea" for minute in result.minutes], dtype=float)
        probability = np.array([minute.probability for minute in result.minutes], dtype=float)
        return cls(
            night,
            replace(result, traces=None),
            night.apnea[labelled] == 1,
            fit_length(called, count)[labelled] == 1,
            np.nan_to_num(fit_length(probability, count))[labelled],
        )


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
    positives = truth.sum()
    wins = rankdata(_pooled(outcomes, "probability"))[truth].sum() - positives * (positives + 1) / 2
    return float(ratio(wins, positives * (~truth).sum(), np.nan))


def ahi_error(outcomes: Sequence[Outcome]) -> float:
    """The mean absolute error. A night without an estimate counts as one of 0."""
    known = [o for o in outcomes if o.night.ahi is not None]
    if all(o.result.ahi.estimate is None for o in known):
        return np.nan
    return float(np.mean([abs((o.result.ahi.estimate or 0) - (o.night.ahi or 0)) for o in known]))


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


def measured(outcomes: Sequence[Outcome], measure: Measure, pattern: str) -> str:
    return with_interval(outcomes, [o.night.subject for o in outcomes], measure, pattern)


def scores_table(outcomes: Sequence[Outcome]) -> str:
    rows = [
        [
            name,
            len(own),
            f"{len(_pooled(own, 'truth')):,}",
            *(measured(own, *m) for m in MEASURES.values()),
        ]
        for name, own in by_database(outcomes).items()
    ]
    return markdown_table(["Database", "Nights", "Minutes", *MEASURES], rows)


def decisions_table(outcomes: Sequence[Outcome]) -> str:
    """For the nights whose laboratory AHI is known."""
    known = [outcome for outcome in outcomes if outcome.night.ahi is not None]

    def share(own: Sequence[Outcome], holds: Callable[[Outcome], bool]) -> str:
        interval = measured(own, lambda some: float(np.mean([holds(o) for o in some])), ".0%")
        return f"{sum(map(holds, own))}: {interval}"

    def is_covered(outcome: Outcome) -> bool:
        ahi = outcome.result.ahi
        return ahi.high is not None and (ahi.low or 0) <= (outcome.night.ahi or 0) <= ahi.high

    def is_called(decision: str, outcome: Outcome) -> bool:
        return outcome.result.decision == decision

    checks: list[Callable[[Outcome], bool]] = [
        *(partial(is_called, name) for name in ("apnea", "inconclusive", "normal")),
        is_covered,
    ]
    bands = {"Under 1": (0, 1), "1 to 15": (1, 15), "15 or more": (15, np.inf), "All": (0, np.inf)}
    rows = []
    for title, (low, high) in bands.items():
        if own := [o for o in known if low <= (o.night.ahi or 0) < high]:
            rows.append([title, len(own), *(share(own, check) for check in checks)])
    heads = ["Laboratory's AHI", "Nights", "Apnea", "Inconclusive", "Normal", "Within the interval"]
    return markdown_table(heads, rows)


def card_scores(outcomes: Sequence[Outcome]) -> dict[str, dict[str, float | None]]:
    def rounded(value: float) -> float | None:
        return None if np.isnan(value) else round(value, 3)

    return {
        name: {measure.__name__: rounded(measure(own)) for measure, _ in MEASURES.values()}
        for name, own in by_database(outcomes).items()
    }
