"""Tables of many nights' measures, with intervals."""

from collections.abc import Sequence

from analysis.evaluation.bootstrap import with_interval
from analysis.evaluation.markdown import markdown_table
from analysis.training.metrics import (
    AHI_BANDS,
    DECISIONS,
    MEASURES,
    Measure,
    Outcome,
    by_database,
    sleep_kappa,
    sleep_time_error,
)


def measured(outcomes: Sequence[Outcome], measure: Measure, pattern: str) -> str:
    return with_interval(outcomes, [o.night.subject for o in outcomes], measure, pattern)


def scores_table(outcomes: Sequence[Outcome]) -> str:
    rows = [
        [
            name,
            signals,
            len(own),
            f"{sum(len(outcome.truth) for outcome in own):,}",
            *(measured(own, *m) for m in MEASURES.values()),
            _coverage(own),
        ]
        for signals, alike in _by_signals(outcomes).items()
        for name, own in by_database(alike).items()
    ]
    heads = ["Database", "Signals", "Nights", "Minutes", *MEASURES, "AHI within the interval"]
    return markdown_table(heads, rows)


def decisions_table(outcomes: Sequence[Outcome]) -> str:
    """For the nights whose laboratory AHI, or whose group, is known."""
    rows = []
    for signals, alike in _by_signals(outcomes).items():
        for band, title in AHI_BANDS.items():
            if own := [o for o in alike if o.band == band]:
                rows.append([title, signals, len(own), *(_share(own, d) for d in DECISIONS)])
    heads = ["Laboratory's AHI", "Signals", "Nights", *map(str.title, DECISIONS)]
    return markdown_table(heads, rows)


def sleep_table(outcomes: Sequence[Outcome]) -> str:
    rows = [
        [name, len(own), measured(own, sleep_kappa, ".2f"), measured(own, sleep_time_error, ".0f")]
        for name, own in by_database([o for o in outcomes if len(o.asleep)]).items()
    ]
    return markdown_table(["Database", "Nights", "Kappa for sleep", "Sleep time error, min"], rows)


def _by_signals(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    names = sorted({outcome.signals for outcome in outcomes})
    return {name: [o for o in outcomes if o.signals == name] for name in names}


def _share(outcomes: Sequence[Outcome], decision: str) -> str:
    def share(some: Sequence[Outcome]) -> float:
        return sum(outcome.result.decision == decision for outcome in some) / len(some)

    count = round(share(outcomes) * len(outcomes))
    return f"{count}: {measured(outcomes, share, '.0%')}" if count else "0"


def _coverage(outcomes: Sequence[Outcome]) -> str:
    """Of the nights that have both an AHI and an interval."""
    covered = [
        (o.result.ahi.low or 0) <= o.night.ahi <= o.result.ahi.high
        for o in outcomes
        if o.night.ahi is not None and o.result.ahi.high is not None
    ]
    return f"{sum(covered)} of {len(covered)}" if covered else "–"
