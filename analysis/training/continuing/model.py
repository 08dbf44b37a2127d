"""From a first model and some nights to the continued model, and both models' results."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from analysis.classifiers.network.members import members_for
from analysis.datasets.labelled_night import LabelledNight
from analysis.method_table import MethodError
from analysis.models import Model
from analysis.training.continuing.calibrations import recalibrated, refitted
from analysis.training.continuing.card import describe_continuing
from analysis.training.continuing.start import in_folds_of, taught_signals, with_edr_inputs
from analysis.training.metrics import Outcome
from analysis.training.network.ensemble import by_other_folds, calibration_samples, members_blind_to
from analysis.training.network.examples import Example, make_examples
from analysis.training.network.members import cached_member
from analysis.training.parallel import map_parallel
from analysis.training.running import reads_edr, run_without_and_with_spo2, without_edr

STEPS = 1000


@dataclass(frozen=True)
class Results:
    """Of one model, each night by the members that never saw its person."""

    by_heart: list[Outcome]
    #: Those nights again that have SpO2.
    with_spo2: list[Outcome]


@dataclass(frozen=True)
class Continued:
    model: Model
    old: Results
    new: Results
    #: None if the model reads no EDR in these nights.
    new_without_edr: Results | None


def continue_default(
    first: Model,
    nights: Sequence[LabelledNight],
    *,
    edr: str | None,
    steps: int,
    jobs: int,
    cache: Path,
    members_per_fold: int | None = None,
    withheld: Sequence[LabelledNight] = (),
) -> Continued:
    """``first`` has passed ``check_start``. The ``withheld`` nights are only scored."""
    taught = taught_signals(first, nights, edr)
    edr = edr if any("edr" in signals for signals in taught) else None
    everyone = in_folds_of(first, [*nights, *withheld])
    nights = everyone[: len(nights)]
    start = with_edr_inputs(first, edr) if edr else first
    folds = {night.record: night.fold for night in everyone} | first.card.settings["folds"]
    groups = start.card.settings["groups"]

    read = partial(make_examples, groups=groups, edr=edr, cache=cache.resolve())
    examples = list(chain(*map_parallel(read, nights, jobs=jobs, title="Reading")))
    if not examples:
        raise MethodError("None of the nights has usable beats.")
    if edr:
        examples = [_with_more_gaps_in_its_edr(example) for example in examples]
    added = _plan_copies(start.card.settings["members"], taught, steps, members_per_fold)
    train = partial(_continued_member, start=start, examples=examples, cache=cache)
    trained = map_parallel(train, added, jobs=jobs, title="Training")
    model = _with_folds(_with_members(start, added, trained), folds)

    unseen = calibration_samples(model, nights, jobs)
    calibrate = partial(recalibrated, first=first.card, taught=taught)
    # The first model knows some people by nights in two folds. No member is blind to those.
    split = {night.subject for night in everyone if folds[night.record] != night.fold}
    scored = [night for night in everyone if night.subject not in split]
    pairs = by_other_folds(model, scored, unseen, calibrate)
    old = _with_folds(first, folds)
    old_pairs = [(night, blind) for night, _ in pairs if (blind := members_blind_to(old, night))]
    new = _results(pairs, jobs)
    has_edr = reads_edr(model) and any(night.has_ecg for night in scored)
    card = describe_continuing(
        calibrate(model, unseen).card,
        first.card,
        nights,
        new.by_heart,
        new.with_spo2,
        taught=taught,
        refitted=list(refitted(model, unseen)),
    )
    return Continued(
        replace(model, card=card),
        _results(old_pairs, jobs),
        new,
        _results([(n, without_edr(m)) for n, m in pairs], jobs) if has_edr else None,
    )


def _with_more_gaps_in_its_edr(example: Example) -> Example:
    """Only a night's first spoilt copy keeps its ECG, and so shows what a gap does to the EDR."""
    spoilt = example.spoilt_versions
    return replace(example, spoilt_versions=spoilt[:1] * len(spoilt) + spoilt)


def _plan_copies(
    members: Sequence[dict[str, Any]], taught: Sequence[str], steps: int, most_a_fold: int | None
) -> list[dict[str, Any]]:
    """Of the members that have read these signals so far, in each fold and on all the nights."""
    originals = []
    for fold in dict.fromkeys(member["left_out_fold"] for member in members):
        own = [member for member in members if member["left_out_fold"] == fold]
        originals += members_for(own, taught[0])[:most_a_fold]
    return [
        {
            "number": number,
            "left_out_fold": member["left_out_fold"],
            "steps": steps,
            "continues": member["number"],
            "signals": list(taught),
        }
        for number, member in enumerate(originals, max(m["number"] for m in members) + 1)
    ]


def _continued_member(
    member: dict[str, Any], start: Model, examples: Sequence[Example], cache: Path
) -> dict[str, np.ndarray]:
    def train(own: Sequence[Example]) -> dict[str, np.ndarray]:
        from analysis.training.continuing.torch_member import continue_member

        return continue_member(start.arrays, start.card.settings, member, own)

    origin = hashlib.sha256(start.arrays[f"{member['continues']}.0.weights"].tobytes()).hexdigest()
    return cached_member(member, origin, examples, cache, train)


def _with_members(
    start: Model, added: Sequence[dict[str, Any]], trained: Sequence[dict[str, np.ndarray]]
) -> Model:
    """The copies of an earlier continuing give up the signals that the new ones read."""
    members = []
    for member in start.card.settings["members"]:
        if "signals" not in member:
            members.append(member)
        elif left := [each for each in member["signals"] if each not in added[0]["signals"]]:
            members.append(member | {"signals": left})
    kept = {str(member["number"]) for member in members}
    arrays = {name: array for name, array in start.arrays.items() if name.split(".")[0] in kept}
    arrays |= {name: array for own in trained for name, array in own.items()}
    settings = start.card.settings | {"members": [*members, *added]}
    return Model(replace(start.card, settings=settings), arrays)


def _with_folds(model: Model, folds: dict[str, int]) -> Model:
    return replace(model, card=replace(model.card, settings=model.card.settings | {"folds": folds}))


def _results(pairs: Sequence[tuple[LabelledNight, Model]], jobs: int) -> Results:
    return Results(*run_without_and_with_spo2(pairs, jobs))
