"""The shipped default model, on the people whom each of its members had not seen."""

from collections.abc import Sequence
from pathlib import Path

from analysis.datasets.labelled_nights import load_nights
from analysis.evaluation.markdown import figure, markdown_table
from analysis.evaluation.score_tables import decisions_table, scores_table
from analysis.models import load_model
from analysis.training.calibrating import calibrated_by_other_folds, with_calibration
from analysis.training.metrics import Outcome
from analysis.training.network.ensemble import out_of_fold


def report(data: Path, jobs: int) -> str:
    model = load_model("default")
    outcomes = calibrated_by_other_folds(out_of_fold(model, load_nights(data), jobs))
    shipped = [with_calibration(outcome, model.card.calibration) for outcome in outcomes]
    parts = [scores_table(outcomes), decisions_table(outcomes), _undecided(outcomes)]
    return "\n\n".join([*parts, "With the shipped calibration:", decisions_table(shipped)])


def _undecided(outcomes: Sequence[Outcome]) -> str:
    """Each night of known AHI that was not given its own decision."""
    rows = [
        [
            o.night.record,
            f"{o.night.ahi:g}",
            figure(o.result.ahi.estimate, ".1f"),
            o.result.decision,
            ", ".join(reason.code for reason in o.result.reasons),
        ]
        for o in sorted(outcomes, key=lambda o: o.night.ahi or 0)
        if o.night.ahi is not None
        and o.result.decision != ("apnea" if o.night.ahi >= 5 else "normal")
    ]
    return markdown_table(["Night", "Laboratory's AHI", "Estimate", "Decision", "Reasons"], rows)
