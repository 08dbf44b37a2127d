"""The default model: members trained by fold, and a calibration from the nights that each left out.

The ensemble keeps every fold's members. So the very weights that clinicians run can be measured
again without training, each night by the members that never saw its person.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from importlib.util import find_spec
from itertools import product

import numpy as np

from analysis.classifiers.network.layers import Layer
from analysis.datasets.labelled_nights import LabelledNight
from analysis.method_table import MethodError
from analysis.models import Card, Model
from analysis.training.calibrating import (
    SICK_FROM_AHI,
    below_every_sick_night,
    calibrated_by_other_folds,
    fit_calibration,
)
from analysis.training.cards import describe_training
from analysis.training.metrics import Outcome
from analysis.training.network.crops import Example, make_example
from analysis.training.parallel import map_parallel
from analysis.training.running import run_models

STEPS = 2500
MEMBERS_PER_FOLD = 4
# Long training suits Apnea-ECG and short training the clinics' patients, and a mix beats both. So a
# fold's first member takes all the steps, and its others this share.
_SHORT_SHARE = 0.3
#: What the network reads beside the beats, when every training night has its ECG.
EDR = "r-amplitude"

# Steps of 3 s, then 6 s, then 30 s, then a minute; it sees about 20 minutes in all.
LAYERS = (
    Layer("plain", 32, 9, stride=3),
    Layer("residual", 32, 5),
    Layer("residual", 32, 3, dilation=3),
    Layer("plain", 48, 4, stride=2),
    *(Layer("residual", 48, 3, dilation=dilation) for dilation in (1, 3, 6)),
    Layer("mean", 48, 5, stride=5),
    Layer("plain", 48, 3),
    *(Layer("residual", 48, 3, dilation=dilation) for dilation in (1, 2, 4, 8)),
    Layer("output", 3, 2, stride=2),
)


def train_default(
    nights: Sequence[LabelledNight],
    *,
    edr: str | None,
    steps: int,
    members_per_fold: int,
    jobs: int,
) -> tuple[Model, list[Outcome]]:
    """The model, and its results out of fold."""
    if find_spec("torch") is None:
        raise MethodError(
            'Training the network needs PyTorch. Install it with: pip install ".[train]"'
        )
    prepared = map_parallel(partial(make_example, edr=edr), nights, jobs=jobs, title="Reading")
    examples = [example for example in prepared if example]
    if not examples:
        raise MethodError("None of the nights has usable beats.")
    folds = sorted({example.fold for example in examples})
    lengths = [steps] + [math.ceil(_SHORT_SHARE * steps)] * (members_per_fold - 1)
    left_out: Sequence[int | None] = folds if len(folds) > 1 else [None]
    members = [
        {"number": number, "left_out_fold": fold, "steps": length}
        for number, (length, fold) in enumerate(product(lengths, left_out))
    ]
    train = partial(_train_member, examples=examples)
    trained = map_parallel(train, members, jobs=jobs, title="Training")
    has_labels = np.any([np.isfinite(example.targets).any(axis=1) for example in examples], axis=0)
    card = Card(
        name="default",
        title="Ensemble of convolutional networks",
        method="default",
        needs_ecg=edr is not None,
        settings={
            "edr": edr,
            "layers": [list(layer) for layer in LAYERS],
            "members": members,
            "trained_outputs": np.flatnonzero(has_labels).tolist(),
            "folds": {night.record: night.fold for night in nights},
        },
    )
    return calibrate(
        Model(card, {k: v for arrays in trained for k, v in arrays.items()}), nights, jobs
    )


def calibrate(
    model: Model, nights: Sequence[LabelledNight], jobs: int
) -> tuple[Model, list[Outcome]]:
    raw = out_of_fold(model, nights, jobs)
    calibration, outcomes = fit_calibration(raw), calibrated_by_other_folds(raw)
    if calibration:
        sick = [(night, model) for night in nights if (night.ahi or 0) >= SICK_FROM_AHI]
        calibration = below_every_sick_night(calibration, run_models(sick, jobs))
    card = replace(model.card, calibration=asdict(calibration) if calibration else None)
    return replace(model, card=describe_training(card, nights, outcomes)), outcomes


def out_of_fold(model: Model, nights: Sequence[LabelledNight], jobs: int) -> list[Outcome]:
    pairs = [(night, unseen) for night in nights if (unseen := members_blind_to(model, night))]
    return run_models(pairs, jobs)


def members_blind_to(model: Model, night: LabelledNight) -> Model | None:
    """The model with only those members that were trained without this night's fold."""
    settings = model.card.settings
    fold = settings["folds"].get(night.record)
    members = [m for m in settings["members"] if fold is None or m["left_out_fold"] == fold]
    card = replace(model.card, settings=settings | {"members": members}, calibration=None)
    return replace(model, card=card) if members else None


def _train_member(member: dict, examples: Sequence[Example]) -> dict[str, np.ndarray]:
    from analysis.training.network.torch_member import train_member

    own = [example for example in examples if example.fold != member["left_out_fold"]]
    return train_member(own, LAYERS, member["number"], member["steps"])
