"""The tables of ``apnea-web evaluate edr``."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.stats import friedmanchisquare, rankdata, studentized_range

from analysis.arrays import FloatArray
from analysis.evaluation import published_figures
from analysis.evaluation.bootstrap import with_interval
from analysis.evaluation.markdown import figure, markdown_table
from analysis.evaluation.respiration.measures import concordance
from analysis.evaluation.respiration.scores import FILTER_TYPES, RecordScores
from analysis.respiration import EDR_METHODS, RATE_METHODS

Records = list[RecordScores]

#: The thesis takes its rates this way, so the methods are compared by it.
COUNTING = "breath-counting"
CONFIDENCE_BOUNDS = (0.0, 0.3, 0.5, 0.7, 1.0)


def default_chain(databases: dict[str, Records]) -> str:
    rows = []
    for name, records in databases.items():
        best = max(EDR_METHODS.names[1:], key=partial(_correlation, records))
        rows.append(
            [
                name,
                len({record.person for record in records}),
                sum(len(record.true_rate) for record in records),
                _interval(records, partial(_correlation, method="fused"), ".2f"),
                f"{_correlation(records, best):.2f} (`{best}`)",
                _interval(records, partial(_error, method="fused", rate_method="default"), ".2f"),
                _interval(records, lambda rs: np.median([r.depth["fused"] for r in rs]), ".2f"),
            ]
        )
    heads = ["Data", "People", "Minutes", "Correlation of `fused`", "Best single method"]
    return markdown_table([*heads, "Rate error, /min", "Correlation of depth"], rows)


def confidence(databases: dict[str, Records]) -> str:
    records = [record for records in databases.values() for record in records]
    derived, true = _rates(records, "fused", "default")
    levels = _joined(r.confidence["fused"][np.isfinite(r.true_rate)] for r in records)
    bins = np.digitize(levels, CONFIDENCE_BOUNDS[1:-1])
    rows = []
    for index, (low, high) in enumerate(pairwise(CONFIDENCE_BOUNDS)):
        errors = np.abs(derived - true)[bins == index]
        if len(errors):
            within = f"{np.mean(errors <= 2):.0%}"
            rows.append([f"{low}–{high}", len(errors), f"{errors.mean():.2f}", within])
    return markdown_table(["Confidence", "Minutes", "Rate error, /min", "Within 2/min"], rows)


def every_method(records: Records) -> str:
    blocks, unit = _friedman_blocks(records)
    ranks = rankdata(-blocks, axis=1).mean(axis=0)
    rows = []
    for method, rank in zip(EDR_METHODS.names, ranks, strict=True):
        derived, true = _rates(records, method, COUNTING)
        rows.append(
            [
                f"`{method}`",
                _interval(records, partial(_correlation, method=method), ".2f"),
                f"{np.median(_joined(record.coherence[method] for record in records)):.2f}",
                _interval(records, partial(_error, method=method, rate_method=COUNTING), ".2f"),
                f"{np.mean(np.abs(derived - true) / true):.1%}",
                f"{concordance(derived, true):.2f}",
                f"{rank:.1f}",
            ]
        )
    heads = ["Method", "Correlation", "Coherence", "Rate error, /min", "Relative error"]
    count, methods = blocks.shape
    test = friedmanchisquare(*blocks.T)
    telling = studentized_range.ppf(0.95, methods, np.inf) * np.sqrt(
        methods * (methods + 1) / (12 * count)
    )
    return (
        f"{markdown_table([*heads, 'Concordance', 'Mean rank'], rows)}\n\n"
        f"Friedman's test on the correlations of {count} {unit}: χ² = {test.statistic:.0f}, "
        f"p = {test.pvalue:.1g}. Mean ranks over {telling:.1f} apart differ at p < 0.05 (Tukey)."
    )


def beside_papers(records: Records) -> str:
    """On the minutes that the thesis's rule for artefacts keeps."""
    kept = _joined(~record.has_artefact & np.isfinite(record.true_rate) for record in records) > 0
    true = _joined(record.true_rate for record in records)[kept]
    rows = []
    for method, published in published_figures.EDR.items():
        derived = _joined(record.rate[method, COUNTING] for record in records)[kept]
        ours = (
            np.median(_joined(record.correlation[method] for record in records)[kept]),
            np.median(_joined(record.coherence[method] for record in records)[kept]),
            np.mean(np.abs(derived - true)),
            concordance(derived, true),
        )
        pairs = zip(ours, published, strict=True)
        rows.append([f"`{method}`", *(f"{a:.2f} / {figure(b, 'g')}" for a, b in pairs)])
    heads = ["Method", "Correlation", "Coherence", "Rate error, /min", "Concordance"]
    return (
        f"Ours / published, on the {kept.sum()} of {len(kept)} minutes without an artefact.\n\n"
        + markdown_table(heads, rows)
    )


def filter_types(databases: dict[str, Records]) -> str:
    rows = [
        [
            name,
            *(f"{_correlation(records, name):.2f}" for records in databases.values()),
            published_figures.HOMOMORPHIC_FILTERS[name],
        ]
        for name in FILTER_TYPES
    ]
    return markdown_table(["Correlation with filter", *databases, "Published"], rows)


def rate_methods(databases: dict[str, Records]) -> str:
    rows = [
        [
            f"`{method}`",
            f"`{rate_method}`",
            *(
                _interval(records, partial(_error, method=method, rate_method=rate_method), ".2f")
                for records in databases.values()
            ),
        ]
        for method in ("fused", "peak-to-baseline")
        for rate_method in RATE_METHODS.names
    ]
    return markdown_table(["EDR", "Rate method", *databases], rows)


def _friedman_blocks(records: Records) -> tuple[FloatArray, str]:
    """One row a person, one column a method; one row a minute where there is only one person."""
    people = sorted({record.person for record in records})
    if len(people) == 1:
        columns = [_joined(r.correlation[name] for r in records) for name in EDR_METHODS.names]
        return np.column_stack(columns), "minutes"
    groups = [[record for record in records if record.person == person] for person in people]
    rows = [[_correlation(group, name) for name in EDR_METHODS.names] for group in groups]
    return np.array(rows), "people"


def _interval(records: Records, statistic: Callable[[Records], float], pattern: str) -> str:
    return with_interval(records, [record.person for record in records], statistic, pattern)


def _correlation(records: Records, method: str) -> float:
    return float(np.median(_joined(record.correlation[method] for record in records)))


def _error(records: Records, method: str, rate_method: str) -> float:
    derived, true = _rates(records, method, rate_method)
    return float(np.mean(np.abs(derived - true)))


def _rates(records: Records, method: str, rate_method: str) -> tuple[FloatArray, FloatArray]:
    """Derived and true, for every minute that has a true rate."""
    true = _joined(record.true_rate for record in records)
    derived = _joined(record.rate[method, rate_method] for record in records)
    return derived[np.isfinite(true)], true[np.isfinite(true)]


def _joined(arrays: Iterable[np.ndarray]) -> FloatArray:
    return np.concatenate(list(arrays))
