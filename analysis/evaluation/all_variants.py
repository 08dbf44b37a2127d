"""Every variant of the papers on a full copy of Apnea-ECG, beside the papers' tables."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from analysis.classifiers import APNEA_METHODS
from analysis.datasets.loading import LabelledNight, database_folder, load_nights
from analysis.datasets.public import is_withheld
from analysis.evaluation import published_figures
from analysis.evaluation.markdown import figure, markdown_table
from analysis.evaluation.per_recording import nights_right
from analysis.features.beat_series import CHEST
from analysis.models import save_model
from analysis.training import metrics
from analysis.training.cards import describe_training
from analysis.training.metrics import Outcome
from analysis.training.paper_methods import Variant, cross_validate, extract_rows, fit_model
from analysis.training.running import run_models

#: Each method with each signal that its paper tried.
SIGNALS = {
    "rr-edr": (None, "qrs-area", "variance", "phase-space", "qrs-area+variance+phase-space"),
    "edr-statistics": ("qrs-area", "variance", "phase-space"),
    "hermite": (None,),
    "hrv-edr": ("hermite-sd",),
    "edr-wavelets": ("hermite-sd",),
    "edr-spectrum": ("qrs-area", "pca-segmented", "pca-approximated", CHEST),
}
_MEASURES = {
    "Left-out minutes": published_figures.LEFT_OUT_MINUTES,
    "Left-out nights": published_figures.LEFT_OUT_NIGHTS,
    "Withheld minutes": published_figures.WITHHELD_MINUTES,
    "Withheld nights": published_figures.WITHHELD_NIGHTS,
}


def variants(method: str, edr: str | None) -> list[Variant]:
    return [Variant(method, name, edr) for name in APNEA_METHODS.load(method).classifiers]


def report(data: Path, jobs: int, models_to: Path | None = None) -> str:
    """Trains on the released nights. With ``models_to``, it keeps each model there."""
    nights = load_nights(database_folder(data, "apnea-ecg"))
    lines = []
    for method, signals in SIGNALS.items():
        for edr in signals:
            own = with_chest(nights) if edr == CHEST else nights
            released = [night for night in own if not is_withheld(night.database, night.record)]
            withheld = [night for night in own if night not in released]
            if not released:
                continue
            rows = extract_rows(variants(method, edr)[0], released, jobs)
            for variant in variants(method, edr):
                left_out = cross_validate(variant, rows, attrgetter("record"), jobs)
                model = fit_model(variant, rows)
                tested = run_models([(night, model) for night in withheld], jobs)
                line = [method, edr or "–", variant.classifier]
                ours = (*_accuracies(method, left_out), *_accuracies(method, tested))
                for published, percent in zip(_MEASURES.values(), ours, strict=True):
                    paper = published.get((method, edr), {}).get(variant.classifier)
                    line += [figure(paper, ".1f"), figure(percent, ".1f")]
                lines.append(line)
                if models_to:
                    # Leaving one record out leaves its person in, so the card gets folds by person.
                    unseen = cross_validate(variant, rows, attrgetter("fold"), jobs)
                    card = describe_training(model.card, released, unseen)
                    name = "_".join(filter(None, (method, edr, variant.classifier)))
                    save_model(replace(model, card=card), models_to / f"{name}.npz")
    heads = [head for measure in _MEASURES for head in (f"{measure}, % published", "ours")]
    table = markdown_table(["Method", "EDR", "Classifier", *heads], lines)
    if any(is_withheld(night.database, night.record) for night in nights):
        return table
    return (
        f"{table}\n\nThere is no withheld score, since none of the nights x01 to x35 is here with "
        "its labels. Add --download to fetch them."
    )


def with_chest(nights: Sequence[LabelledNight]) -> list[LabelledNight]:
    return [night for night in nights if night.sensors_path]


def _accuracies(method: str, outcomes: Sequence[Outcome]) -> tuple[float | None, float | None]:
    """Percent of minutes, and of nights."""
    right = nights_right(method, outcomes)
    return (
        100 * metrics.accuracy(outcomes) if outcomes else None,
        100 * sum(right) / len(right) if right else None,
    )
