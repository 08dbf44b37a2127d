"""The shipped default model, on the people whom each of its members had not seen."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from analysis.classifiers.network.layers import ASLEEP
from analysis.datasets.loading import LabelledNight, load_holters, load_nights
from analysis.evaluation.holters import holters_table
from analysis.evaluation.markdown import figure, markdown_table
from analysis.evaluation.score_tables import decisions_table, scores_table, sleep_table
from analysis.evaluation.strap_days import strap_table
from analysis.models import Model, load_model
from analysis.training.metrics import Outcome, accuracy, auc, by_database
from analysis.training.network.ensemble import by_other_folds, calibration_samples
from analysis.training.network.examples import apnea_output
from analysis.training.running import run_models, run_spo2_alone, run_without_and_with_spo2


def report(data: Path, jobs: int) -> str:
    model, nights = load_model("default"), load_nights(data)
    unseen = calibration_samples(model, nights, jobs)
    pairs = by_other_folds(model, nights, unseen)
    by_heart, with_spo2 = run_without_and_with_spo2(pairs, jobs)
    outcomes = [*by_heart, *with_spo2, *run_spo2_alone(pairs, jobs)]
    parts = [
        scores_table(outcomes),
        _own_outputs(pairs, by_heart, jobs),
        decisions_table(outcomes),
        sleep_table(by_heart),
    ]
    if holters := load_holters(data):
        parts.append(holters_table(by_other_folds(model, holters, unseen), jobs))
    if (data / "mmash").is_dir():
        parts.append(strap_table(data / "mmash", model, jobs))
    return "\n\n".join([*parts, _undecided(outcomes)])


def _own_outputs(
    pairs: Sequence[tuple[LabelledNight, Model]], by_mean: Sequence[Outcome], jobs: int
) -> str:
    """A paper trains on one laboratory's labels, and scores on the same laboratory's."""

    def with_own_output(night: LabelledNight, model: Model) -> tuple[LabelledNight, Model]:
        settings = model.card.settings | {"trained_outputs": [apnea_output(night), ASLEEP]}
        return night, replace(model, card=replace(model.card, settings=settings))

    by_own = run_models([with_own_output(*pair) for pair in pairs], jobs, with_spo2=False)
    rows = [
        [name, *(f"{accuracy(each):.1%}, {auc(each):.3f}" for each in (mean, own))]
        for (name, mean), own in zip(
            by_database(by_mean).items(), by_database(by_own).values(), strict=True
        )
    ]
    return markdown_table(["Accuracy and AUC", "Mean of the outputs", "Its own output"], rows)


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
        # An oximeter alone clears nobody.
        and (o.signals, o.band, o.result.decision) != ("spo2", "under_5", "inconclusive")
    ]
    return markdown_table(["Night", "Signals", "Laboratory", "Estimate", "Decision", "Why"], rows)
