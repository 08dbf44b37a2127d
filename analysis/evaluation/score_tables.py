"""Tables of many nights' measures, with intervals."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from analysis.evaluation.bootstrap import with_interval
from analysis.evaluation.markdown import markdown_table
from analysis.training.metrics import MEASURES, Measure, Outcome, by_database


def measured(outcomes: Sequence[Outcome], measure: Measure, pattern: str) -> str:
    return with_interval(outcomes, [o.night.subject for o in outcomes], measure, pattern)


def scores_table(outcomes: Sequence[Outcome]) -> str:
    rows = [
        [
            name,
            len(own),
            f"{sum(len(outcome.truth) for outcome in own):,}",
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
