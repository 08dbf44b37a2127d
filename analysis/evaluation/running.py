"""Models on labelled nights, by the same ``analyze`` that clinicians run."""

from collections.abc import Sequence

from analysis.evaluation.datasets import LabelledNight
from analysis.evaluation.metrics import Outcome
from analysis.evaluation.parallel import map_parallel
from analysis.models import Model
from analysis.pipeline import analyze


def run_model(night: LabelledNight, model: Model) -> Outcome:
    return Outcome.of(night, analyze(night.read(), model=model))


def run_models(pairs: Sequence[tuple[LabelledNight, Model]], jobs: int) -> list[Outcome]:
    return map_parallel(lambda pair: run_model(*pair), pairs, jobs=jobs, title="Scoring")
