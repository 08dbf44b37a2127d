"""The papers' apnea methods that beat times can train, beside their published figures."""

from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

import numpy as np

from analysis.datasets.labelled_nights import database_folder, load_nights
from analysis.evaluation.markdown import figure, markdown_table
from analysis.training import metrics
from analysis.training.metrics import Outcome
from analysis.training.paper_methods import Variant, cross_validate, extract_rows

#: Janbakhshi's Table 4, RR alone.
_RR_ALONE = {
    "lda": 0.835,
    "knn": 0.829,
    "knn-10": 0.829,
    "network": 0.814,
    "qda": 0.438,
    "svm": None,
}
#: The thesis's Table 5.4, with the Hermite EDR: accuracy by night, and correlation.
_BY_NIGHT = {"knn": (0.943, 0.69), "ls-svm": (0.971, 0.65)}
_APNEA_FROM_MINUTES_PER_HOUR = 5


def report(data: Path, jobs: int) -> str:
    nights = [
        n for n in load_nights(database_folder(data, "apnea-ecg")) if not n.record.startswith("x")
    ]
    rows, lines = extract_rows(Variant("rr-edr", "lda", None), nights, jobs), []
    for classifier, published in _RR_ALONE.items():
        variant = Variant("rr-edr", classifier, None)
        by_record, by_fold = (
            cross_validate(variant, rows, attrgetter(key), jobs) for key in ("record", "fold")
        )
        ours = [metrics.accuracy, metrics.sensitivity, metrics.specificity]
        shown = [f"{measure(by_record):.1%}" for measure in ours]
        lines.append(
            [
                f"`{classifier}`",
                figure(published, ".1%"),
                *shown,
                f"{metrics.accuracy(by_fold):.1%}",
            ]
        )
    heads = [
        "`rr-edr`, RR alone",
        "Published",
        "Ours",
        "Sensitivity",
        "Specificity",
        "Ours, folds by person",
    ]
    first = markdown_table(heads, lines)

    rows, lines = extract_rows(Variant("hrv-edr", "knn", "rsa"), nights, jobs), []
    for classifier, (accuracy, correlation) in _BY_NIGHT.items():
        outcomes = cross_validate(
            Variant("hrv-edr", classifier, "rsa"), rows, attrgetter("record"), jobs
        )
        right, r = score_nights(outcomes)
        lines.append(
            [
                f"`{classifier}`",
                f"{accuracy:.1%}",
                f"{right:.1%}",
                f"{correlation:.2f}",
                f"{r:.2f}",
                f"{metrics.accuracy(outcomes):.1%}",
            ]
        )
    heads = [
        "`hrv-edr` with `rsa`",
        "Nights, published",
        "Nights, ours",
        "r, published",
        "r, ours",
        "Minutes, ours",
    ]
    return f"{first}\n\n{markdown_table(heads, lines)}"


def score_nights(outcomes: Sequence[Outcome]) -> tuple[float, float]:
    """As the thesis does: the share of nights on the right side of 5 apnea minutes an hour, and
    the correlation of those rates."""
    true, found = np.array([[60 * o.truth.mean(), 60 * o.called.mean()] for o in outcomes]).T
    right = (true > _APNEA_FROM_MINUTES_PER_HOUR) == (found > _APNEA_FROM_MINUTES_PER_HOUR)
    varies = true.std() > 0 and found.std() > 0
    return float(right.mean()), float(np.corrcoef(true, found)[0, 1]) if varies else np.nan
