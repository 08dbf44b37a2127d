"""What a newly trained model's card says of its training and its accuracy."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.datasets import public
from analysis.datasets.loading import LabelledNight
from analysis.features.beat_series import CHEST
from analysis.models import Card
from analysis.models.card import WITH_SPO2
from analysis.training import metrics
from analysis.training.metrics import Outcome


def describe_training(
    card: Card,
    nights: Sequence[LabelledNight],
    outcomes: Sequence[Outcome],
    holters: Sequence[LabelledNight] = (),
    with_spo2: Sequence[Outcome] = (),
) -> Card:
    """``outcomes`` are of nights whose fold the model that scored them had not seen.

    They are without SpO2; ``with_spo2`` are those nights again that have it, and by it alone.
    """
    alone = [outcome for outcome in with_spo2 if outcome.signals == "spo2"]
    with_spo2 = [outcome for outcome in with_spo2 if "+spo2" in outcome.signals]
    databases = list(dict.fromkeys(night.database for night in nights))
    names = ", ".join(public.TITLES.get(name, name) for name in databases)
    summary = [f"The model was trained on {_signals(card, nights)} {len(nights)} nights ({names})."]
    if holters:
        summary.append(
            f"It also learnt from {len(holters)} day-long recordings of healthy people, which "
            "nobody scored: they count as awake by day and asleep by night."
        )
    summary += [_accuracy(name, own) for name, own in metrics.by_database(outcomes).items()]
    if not outcomes:
        summary.append("It has not been tested on other people.")
    elif len({o.night.database for o in outcomes}) == 1 or not any(
        outcome.night.is_clinic for outcome in outcomes
    ):
        summary.append("Such figures are often far lower in the patients of another sleep clinic.")
    if card.calibration is None:
        summary.append(
            "It is not calibrated to a laboratory's AHI, and never calls a night normal."
        )
    else:
        summary += ["Without SpO2, it decided as follows."] * bool(with_spo2)
        for band in reversed(metrics.AHI_BANDS):
            summary += _decisions(outcomes, band)
    records: dict[str, list[str]] = {}
    for night in (*nights, *holters):
        records.setdefault(night.database, []).append(night.record)
    return replace(
        card,
        records=records,
        credits=_credits([*records, *(outcome.night.database for outcome in outcomes)]),
        scores=metrics.card_scores(outcomes)
        | {name + WITH_SPO2: row for name, row in metrics.card_scores(with_spo2).items()},
        outcomes=metrics.card_outcomes([*outcomes, *with_spo2, *alone]),
        unseen="people" if all(night.is_person_known for night in nights) else "nights",
        summary=summary,
    )


def _signals(card: Card, nights: Sequence[LabelledNight]) -> str:
    if card.settings.get("edr") == CHEST:
        return "the recorded movement of the chest, at the beat times of"
    reads_ecg = card.needs_ecg or (card.method == "default" and card.settings.get("edr"))
    with_ecg = sum(night.has_ecg for night in nights) if reads_ecg else 0
    with_spo2 = sum(night.has_spo2 for night in nights) if card.method == "default" else 0
    if not with_spo2 and with_ecg in (0, len(nights)):
        return "the ECG from" if with_ecg else "beat times alone, not on the ECG's shape, from"
    if not with_ecg:
        return f"beat times, not on the ECG's shape, and on SpO2 in {with_spo2} of"
    spo2 = f" and SpO2 in {with_spo2}" if with_spo2 else ""
    return f"beat times, with the ECG's shape in {with_ecg}{spo2} of"


def _credits(databases: Sequence[str]) -> list[str]:
    """PhysioNet's follows those of its databases."""
    hosted = [name for name in public.PHYSIONET_DATABASES if name in databases]
    others = [name for name in public.CREDITS if name in databases and name not in hosted]
    credits = [public.CREDITS[name] for name in hosted] + [public.PHYSIONET_CREDIT] * bool(hosted)
    return credits + [public.CREDITS[name] for name in others]


def _accuracy(database: str, outcomes: Sequence[Outcome]) -> str:
    who = "sleep-clinic patients" if outcomes[0].night.is_clinic else "people"
    if not all(outcome.night.is_person_known for outcome in outcomes):
        who = "nights"
    found = metrics.sensitivity(outcomes)
    text = (
        f"In unseen {who} of {public.TITLES.get(database, database)} it labelled "
        f"{metrics.accuracy(outcomes):.0%} of minutes correctly"
    )
    text += f" and found {found:.0%} of the apnea minutes" if found >= 0 else ""
    error = metrics.ahi_error(outcomes)
    return text + (f", with a mean AHI error of {error:.0f} an hour." if error >= 0 else ".")


def _decisions(outcomes: Sequence[Outcome], band: str) -> list[str]:
    called = [outcome.result.decision for outcome in outcomes if outcome.band == band]
    text = (
        f"Of {len(called)} nights with an AHI of {metrics.AHI_BANDS[band].lower()}, it called "
        f"{called.count('apnea')} apnea, {called.count('inconclusive')} inconclusive and "
        f"{called.count('normal')} normal."
    )
    return [text] if called else []
