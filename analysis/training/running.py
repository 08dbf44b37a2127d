"""Models on labelled nights, by the same ``analyze`` that clinicians run."""

from collections.abc import Sequence

from analysis.datasets.labelled_nights import LabelledNight
from analysis.models import Model
from analysis.pipeline import analyze
from analysis.training.metrics import Outcome
from analysis.training.parallel import map_parallel


def run_model(night: LabelledNight, model: Model) -> Outcome:
    return Outcome.of(night, analyze(night.read(), model=model))


def run_models(pairs: Sequence[tuple[LabelledNight, Model]], jobs: int) -> list[Outcome]:
    return map_parallel(lambda pair: run_model(*pair), pairs, jobs=jobs, title="Scoring")
