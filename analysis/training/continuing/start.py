"""What a model can be taught by some nights, and how it is made ready for them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from analysis.datasets.labelled_night import LabelledNight
from analysis.features.channels import columns
from analysis.method_table import MethodError
from analysis.models import Card, Model
from analysis.scoring import Reading
from analysis.user_text import quoted

Value = TypeVar("Value")

#: A set of signals is taught only if so many nights have it, or a third of them.
_FEWEST_NIGHTS = 10


def check_start(first: Model, edr: str | None) -> None:
    """Raises MethodError if training cannot start from this model, with this EDR."""
    name, settings = quoted(first.card.name), first.card.settings
    advice = "Start from another, such as --from default."
    if first.card.method != "default":
        raise MethodError(f"{name} is a paper's method, and no network. {advice}")
    if "groups" not in settings:
        raise MethodError(f"{name} is from release 0.1.0, whose network is another. {advice}")
    if not _folds(first):
        raise MethodError(f"{name} was trained without folds, so it cannot be measured. {advice}")
    if edr and settings["edr"] not in (None, edr):
        raise MethodError(f"{name} reads the EDR {settings['edr']}, not {edr}. Leave --edr out.")


def taught_signals(first: Model, nights: Sequence[LabelledNight], edr: str | None) -> list[str]:
    """A night teaches the reading of its heart, and that with its SpO2. Commonest first."""
    reads_spo2 = "spo2" in first.card.settings["groups"]
    counts = Counter(
        reading.signals(bool(edr) and night.has_ecg)
        for night in nights
        for reading in [Reading.BY_HEART, *[Reading.WITH_SPO2] * (reads_spo2 and night.has_spo2)]
    )
    fewest = min(_FEWEST_NIGHTS, len(nights) / 3)
    return [signals for signals, count in counts.most_common() if count >= fewest]


def in_folds_of(first: Model, nights: Sequence[LabelledNight]) -> list[LabelledNight]:
    """A person whom the model has seen keeps their fold, so that one member stays blind to them."""
    settings = first.card.settings
    folds = _folds(first)
    seen = {n.subject: settings["folds"][n.record] for n in nights if n.record in settings["folds"]}
    return [replace(n, fold=seen.get(n.subject, folds[n.fold % len(folds)])) for n in nights]


def with_edr_inputs(first: Model, edr: str) -> Model:
    """Their weights are 0, so they change nothing yet."""
    settings = first.card.settings
    if "edr" in settings["groups"]:
        return first
    groups, arrays = [*settings["groups"], "edr"], dict(first.arrays)
    added = (0, len(columns(groups, "edr")))
    for member in settings["members"]:
        weights, probe = (f"{member['number']}.{name}" for name in ("0.weights", "check.input"))
        arrays[weights] = np.pad(arrays[weights], ((0, 0), added, (0, 0)))
        arrays[probe] = np.pad(arrays[probe], (added, (0, 0)))
    card = replace(first.card, settings=settings | {"edr": edr, "groups": groups})
    return Model(card, arrays)


def also_with_edr(by_signals: dict[str, Value], first: Card, new: Card) -> dict[str, Value]:
    """The kept members ignore an added EDR, so what held without one now holds with one too."""
    if first.settings["edr"] or not new.settings["edr"]:
        return dict(by_signals)
    with_edr = {Reading.of(key).signals(has_edr=True): value for key, value in by_signals.items()}
    return by_signals | with_edr


def _folds(model: Model) -> list[int]:
    """Those that some member left out."""
    return sorted({member["left_out_fold"] for member in model.card.settings["members"]} - {None})
