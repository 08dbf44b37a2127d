"""The default model: members trained on all the nights, and others that each leave out a fold.

Clinicians run the first kind. The second is trained in the same way, and scores each night without
having seen its person. That gives the calibration, and lets anyone measure the model again.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from analysis.classifiers.network.layers import APNEA_OUTPUTS
from analysis.datasets.labelled_night import LabelledNight
from analysis.method_table import MethodError
from analysis.models import Card, Model
from analysis.training.calibrating import Sample, calibrated, samples
from analysis.training.cards import describe_training
from analysis.training.metrics import Outcome
from analysis.training.network.examples import Example, make_examples
from analysis.training.network.members import LAYERS, plan_members, trained_member
from analysis.training.network.sleep_scale import staged_minutes, with_sleep_scale
from analysis.training.network.spoiling import LEAST_PRESENT
from analysis.training.parallel import map_parallel
from analysis.training.running import run_spo2_alone, run_without_and_with_spo2, run_without_edr

STEPS = 3200
MEMBERS_PER_FOLD = 2
#: How far a night's own share of apnea moves each minute's log-odds. Chosen on the folds.
_NIGHT_WEIGHT = 0.3
#: What the network reads beside the beats, in the nights that have their ECG.
EDR = "r-amplitude"


def train_default(
    nights: Sequence[LabelledNight],
    *,
    edr: str | None,
    steps: int,
    members_per_fold: int,
    jobs: int,
    holters: Sequence[LabelledNight] = (),
    cache: Path | None = None,
) -> tuple[Model, list[Outcome]]:
    """The model, and its results out of fold: of a night with an EDR, also without it.

    With the same ``cache``, a broken run resumes.
    """
    require_torch()
    has_spo2 = any(night.has_spo2 for night in nights)
    groups = ["heart", "state", *["spo2"] * has_spo2, *["edr"] * bool(edr)]
    with TemporaryDirectory() as scratch:
        folder = (cache or Path(scratch)).resolve()
        read = partial(make_examples, groups=groups, edr=edr, cache=folder)
        prepared = map_parallel(read, [*nights, *holters], jobs=jobs, title="Reading")
        scored = list(chain(*prepared[: len(nights)]))
        if not scored:
            raise MethodError("None of the nights has usable beats.")
        members = plan_members(sorted({each.fold for each in scored}), members_per_fold, steps)
        train = partial(trained_member, examples=[*chain(*prepared)], groups=groups, cache=folder)
        trained = map_parallel(train, members, jobs=jobs, title="Training")
    card = Card(
        name="default",
        title="Ensemble of convolutional networks",
        method="default",
        needs_ecg=False,
        settings={
            "edr": edr,
            "groups": groups,
            "layers": [list(layer) for layer in LAYERS],
            "members": members,
            "reads_spo2_alone": has_spo2,
            "night_weight": _NIGHT_WEIGHT,
            "least_present": LEAST_PRESENT,
            "trained_outputs": _trained_outputs(scored),
            "folds": {night.record: night.fold for night in (*nights, *holters)},
        },
    )
    model = Model(card, {name: array for arrays in trained for name, array in arrays.items()})
    staged = _blind_pairs(model, [night for night in nights if len(night.asleep)])
    sleep = map_parallel(lambda pair: staged_minutes(*pair), staged, jobs=jobs, title="Sleep")
    model = with_sleep_scale(model, sleep)
    unseen = calibration_samples(model, nights, jobs)
    pairs = by_other_folds(model, nights, unseen)
    by_heart, with_spo2 = run_without_and_with_spo2(pairs, jobs)
    card = describe_training(
        calibrated(model, unseen).card,
        nights,
        by_heart,
        holters,
        [*with_spo2, *run_spo2_alone(pairs, jobs)],
    )
    with_all_signals = {outcome.night: outcome for outcome in (*by_heart, *with_spo2)}
    return replace(model, card=card), [*with_all_signals.values(), *run_without_edr(pairs, jobs)]


def require_torch() -> None:
    if find_spec("torch") is None:
        raise MethodError(
            'Training the network needs PyTorch. Install it with: pip install ".[train]"'
        )


def calibration_samples(model: Model, nights: Sequence[LabelledNight], jobs: int) -> list[Sample]:
    pairs = _blind_pairs(model, nights)
    found = map_parallel(lambda pair: samples(*pair), pairs, jobs=jobs, title="Calibrating")
    return list(chain(*found))


def by_other_folds(
    model: Model,
    nights: Sequence[LabelledNight],
    unseen: Sequence[Sample],
    calibrate: Callable[[Model, Sequence[Sample]], Model] = calibrated,
) -> list[tuple[LabelledNight, Model]]:
    """Each night with the members, and a calibration, to which its own fold gave nothing."""
    cards = {
        fold: calibrate(model, [sample for sample in unseen if sample.fold != fold]).card
        for fold in {night.fold for night in nights}
    }
    pairs = [(n, members_blind_to(replace(model, card=cards[n.fold]), n)) for n in nights]
    return [(night, blind) for night, blind in pairs if blind]


def members_blind_to(model: Model, night: LabelledNight) -> Model | None:
    """The model with only those members that were trained without this night's fold."""
    settings = model.card.settings
    fold = settings["folds"].get(night.record)
    members = [m for m in settings["members"] if fold is None or m["left_out_fold"] == fold]
    card = replace(model.card, settings=settings | {"members": members})
    return replace(model, card=card) if members else None


def _blind_pairs(
    model: Model, nights: Sequence[LabelledNight]
) -> list[tuple[LabelledNight, Model]]:
    return [(night, blind) for night in nights if (blind := members_blind_to(model, night))]


def _trained_outputs(scored: Sequence[Example]) -> list[int]:
    """An output that was not shown both answers says nothing."""
    targets = np.hstack([example.targets for example in scored])
    trained = np.flatnonzero((targets < 0.5).any(axis=1) & (targets > 0.5).any(axis=1)).tolist()
    if set(APNEA_OUTPUTS).isdisjoint(trained):
        raise MethodError("The nights must hold minutes with apnea and minutes without.")
    return trained
