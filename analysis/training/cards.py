"""What a newly trained model's card says of its training and its accuracy."""

import math
from collections.abc import Sequence
from dataclasses import replace

from analysis.datasets.labelled_nights import (
    CLINIC_DATABASES,
    CREDITS,
    PHYSIONET_CREDIT,
    LabelledNight,
)
from analysis.models import Card
from analysis.training import metrics
from analysis.training.metrics import Outcome

_TITLES = {"apnea-ecg": "Apnea-ECG"}


def describe_training(
    card: Card, nights: Sequence[LabelledNight], outcomes: Sequence[Outcome]
) -> Card:
    """``outcomes`` are of people whom the model that scored them had not seen."""
    databases = list(dict.fromkeys(night.database for night in nights))
    credits = [CREDITS[name] for name in databases if name in CREDITS]
    source = "the ECG" if card.needs_ecg else "beat times alone, not on the ECG's shape,"
    names = ", ".join(_TITLES.get(name, name) for name in databases)
    summary = [f"The model was trained on {source} from {len(nights)} nights ({names})."]
    summary += [_accuracy(name, own) for name, own in metrics.by_database(outcomes).items()]
    if not outcomes:
        summary.append("It has not been tested on other people.")
    elif not any(outcome.night.database in CLINIC_DATABASES for outcome in outcomes):
        summary.append("Such figures are often far lower in the patients of another sleep clinic.")
    if card.calibration is None:
        summary.append(
            "It is not calibrated to a laboratory's AHI, and never calls a night normal."
        )
    else:
        summary += _decisions(outcomes, "15 or more", 15, math.inf)
        summary += _decisions(outcomes, "5 to 15", 5, 15)
    return replace(
        card,
        records={name: [n.record for n in nights if n.database == name] for name in databases},
        credits=[*credits, PHYSIONET_CREDIT] if credits else [],
        scores=metrics.card_scores(outcomes),
        summary=summary,
    )


def _accuracy(database: str, outcomes: Sequence[Outcome]) -> str:
    who = "sleep-clinic patients" if database in CLINIC_DATABASES else "people"
    found = metrics.sensitivity(outcomes)
    text = (
        f"In unseen {who} of {_TITLES.get(database, database)} it labelled "
        f"{metrics.accuracy(outcomes):.0%} of minutes correctly"
    )
    text += f" and found {found:.0%} of the apnea minutes" if found >= 0 else ""
    error = metrics.ahi_error(outcomes)
    return text + (f", with a mean AHI error of {error:.0f} an hour." if error >= 0 else ".")


def _decisions(outcomes: Sequence[Outcome], band: str, low: float, high: float) -> list[str]:
    called = [o.result.decision for o in outcomes if low <= (o.night.ahi or 0) < high]
    text = (
        f"Of {len(called)} nights with an AHI of {band}, it called {called.count('apnea')} apnea, "
        f"{called.count('inconclusive')} inconclusive and {called.count('normal')} normal."
    )
    return [text] if called else []
