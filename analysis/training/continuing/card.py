"""What a continued model's card says: what is new, and what is still the first model's."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.datasets.labelled_night import LabelledNight
from analysis.datasets.public import TITLES
from analysis.models import Card
from analysis.models.card import WITH_SPO2
from analysis.training.cards import describe_training
from analysis.training.continuing.start import also_with_edr
from analysis.training.metrics import Outcome
from analysis.user_text import quoted

_SIGNAL_NAMES = {
    "beats": "beats alone",
    "beats+spo2": "beats with SpO2",
    "beats+edr": "beats with the EDR",
    "beats+spo2+edr": "beats with both the EDR and SpO2",
}


def describe_continuing(
    card: Card,
    first: Card,
    nights: Sequence[LabelledNight],
    by_heart: Sequence[Outcome],
    with_spo2: Sequence[Outcome],
    *,
    taught: Sequence[str],
    refitted: Sequence[str],
) -> Card:
    """``refitted`` are the sets of signals whose calibrations were fitted to these nights."""
    own = describe_training(card, nights, by_heart, with_spo2=with_spo2)
    name = quoted(first.name)
    summary = [f"The model continues {name}. It learnt anew how to read {_listed(taught)}."]
    if any(outcome.result.provenance.input.simulated for outcome in by_heart):
        summary.append("It learnt from simulated nights, whose figures say nothing of patients.")
    summary += own.summary
    if kept := [each for each in taught if each not in refitted and card.calibration_for(each)]:
        summary.append(
            f"These nights were too few to calibrate the AHI from {_listed(kept)}, so it keeps "
            f"the calibration of {name}, made stricter where they called for it."
        )
    summary.append(f"Sleep, and any other signals, are read exactly as by {name}. Its card says:")
    kept_outcomes = also_with_edr(first.outcomes, first, card)
    databases = first.records | own.records
    return replace(
        own,
        records={
            each: list(dict.fromkeys(first.records.get(each, []) + own.records.get(each, [])))
            for each in databases
        },
        credits=list(dict.fromkeys(first.credits + own.credits)),
        scores=first.scores | {_as_continued(key): row for key, row in own.scores.items()},
        outcomes={each: row for each, row in kept_outcomes.items() if each not in taught}
        | {each: row for each, row in own.outcomes.items() if each in taught},
        unseen="people" if first.unseen == own.unseen == "people" else "nights",
        summary=summary + first.summary,
    )


def _as_continued(key: str) -> str:
    """The first model's scores still hold for the other signals, so these must not replace them."""
    database, with_spo2, _ = key.partition(WITH_SPO2)
    return f"{TITLES.get(database, database)} (continued){with_spo2}"


def _listed(signals: Sequence[str]) -> str:
    return " and ".join(_SIGNAL_NAMES[each] for each in signals)
