"""The shipped default model, on the people whom each of its members had not seen."""

from collections.abc import Sequence
from pathlib import Path

from analysis.datasets.loading import load_holters, load_nights
from analysis.evaluation.holters import holters_table
from analysis.evaluation.markdown import figure, markdown_table
from analysis.evaluation.score_tables import decisions_table, scores_table, sleep_table
from analysis.models import load_model
from analysis.training.metrics import Outcome
from analysis.training.network.ensemble import by_other_folds, calibration_samples
from analysis.training.running import run_without_and_with_spo2


def report(data: Path, jobs: int) -> str:
    model, nights = load_model("default"), load_nights(data)
    unseen = calibration_samples(model, nights, jobs)
    by_heart, with_spo2 = run_without_and_with_spo2(by_other_folds(model, nights, unseen), jobs)
    outcomes = [*by_heart, *with_spo2]
    parts = [scores_table(outcomes), decisions_table(outcomes), sleep_table(by_heart)]
    if holters := load_holters(data):
        parts.append(holters_table(by_other_folds(model, holters, unseen), jobs))
    return "\n\n".join([*parts, _undecided(outcomes)])


def _undecided(outcomes: Sequence[Outcome]) -> str:
    """Each night that was not given its own decision."""
    rows = [
        [
            o.night.record,
            o.signals,
            f"{bounds[0]:g}" if o.night.ahi is not None else o.night.group,
            figure(o.result.ahi.estimate, ".1f"),
            o.result.decision,
            ", ".join(reason.code for reason in o.result.reasons),
        ]
        for o in sorted(outcomes, key=lambda o: (o.signals, o.night.ahi_bounds or (0, 0)))
        if (bounds := o.night.ahi_bounds)
        and o.result.decision != ("apnea" if bounds[0] >= 5 else "normal")
    ]
    return markdown_table(["Night", "Signals", "Laboratory", "Estimate", "Decision", "Why"], rows)
