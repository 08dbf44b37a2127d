"""Models on labelled nights, by the same ``analyze`` that clinicians run."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from analysis.datasets.labelled_night import LabelledNight
from analysis.models import Model
from analysis.pipeline import analyze
from analysis.training.metrics import Outcome
from analysis.training.parallel import map_parallel

#: For the breathing that a report shows, on which no label depends.
QUICKEST_EDR = "rsa"


def run_model(night: LabelledNight, model: Model, with_spo2: bool = True) -> Outcome:
    recording = night.read() if with_spo2 else replace(night.read(), spo2=None)
    return Outcome.of(night, analyze(recording, model=model, edr=QUICKEST_EDR))


def run_models(
    pairs: Sequence[tuple[LabelledNight, Model]], jobs: int, *, with_spo2: bool = True
) -> list[Outcome]:
    return _run_each(partial(run_model, with_spo2=with_spo2), pairs, jobs)


def _run_each(
    run: Callable[[LabelledNight, Model], Outcome],
    pairs: Sequence[tuple[LabelledNight, Model]],
    jobs: int,
) -> list[Outcome]:
    found = map_parallel(lambda pair: run(*pair), pairs, jobs=jobs, title="Scoring")
    # Another process returns a copy of its night, which would not be known as the same.
    return [replace(outcome, night=night) for outcome, (night, _) in zip(found, pairs, strict=True)]


def run_without_and_with_spo2(
    pairs: Sequence[tuple[LabelledNight, Model]], jobs: int
) -> tuple[list[Outcome], list[Outcome]]:
    """Every night by its heart alone, and those again that have SpO2."""
    by_heart = run_models(pairs, jobs, with_spo2=False)
    return by_heart, run_models([pair for pair in pairs if pair[0].has_spo2], jobs)


def run_spo2_alone(pairs: Sequence[tuple[LabelledNight, Model]], jobs: int) -> list[Outcome]:
    """Those nights again that have SpO2, as if only the oximeter had recorded."""

    def run(night: LabelledNight, model: Model) -> Outcome:
        alone = replace(night.read(), ecg=None, beats_s=None)
        return Outcome.of(night, analyze(alone, model=model, edr=QUICKEST_EDR))

    return _run_each(run, [pair for pair in pairs if pair[0].has_spo2], jobs)


def run_without_edr(pairs: Sequence[tuple[LabelledNight, Model]], jobs: int) -> list[Outcome]:
    """Those nights again whose EDR the default network would read."""
    again = [(night, without_edr(m)) for night, m in pairs if reads_edr(m) and night.has_ecg]
    return run_models(again, jobs)


def reads_edr(model: Model) -> bool:
    return model.card.method == "default" and bool(model.card.settings.get("edr"))


def without_edr(model: Model) -> Model:
    """The default network as it reads a night that has no ECG."""
    return replace(model, card=replace(model.card, settings=model.card.settings | {"edr": None}))
