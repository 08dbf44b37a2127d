"""Every variant of the papers on a full copy of Apnea-ECG, beside the papers' tables."""

from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from analysis.classifiers import APNEA_METHODS
from analysis.datasets.labelled_nights import LabelledNight, database_folder, load_nights
from analysis.evaluation.markdown import figure, markdown_table
from analysis.evaluation.papers import score_nights
from analysis.features.beat_series import CHEST
from analysis.models import save_model
from analysis.training import metrics
from analysis.training.cards import describe_training
from analysis.training.paper_methods import Variant, cross_validate, extract_rows, fit_model
from analysis.training.running import run_models

#: By method and EDR, then by classifier.
Published = dict[tuple[str, str | None], dict[str, float]]

#: Each method with each signal that its paper tried.
SIGNALS = {
    "rr-edr": (None, "qrs-area", "variance", "phase-space", "qrs-area+variance+phase-space"),
    "hermite": (None,),
    "hrv-edr": ("hermite-sd",),
    "edr-spectrum": ("qrs-area", "pca-segmented", "pca-approximated", CHEST),
}
# Accuracy in percent. Janbakhshi's Table 4 and section 3.2; Sadr's results.
_LEFT_OUT: Published = {
    ("rr-edr", None): {"lda": 83.5, "qda": 43.8, "knn": 82.9, "knn-10": 82.9, "network": 81.4},
    ("rr-edr", "qrs-area"): {
        "lda": 86.1,
        "qda": 44.2,
        "knn": 82.4,
        "knn-10": 81.8,
        "network": 87.0,
    },
    ("rr-edr", "variance"): {
        "lda": 88.7,
        "qda": 46.7,
        "knn": 83.8,
        "knn-10": 83.5,
        "network": 89.1,
    },
    ("rr-edr", "phase-space"): {
        "lda": 89.2,
        "qda": 47.6,
        "knn": 85.1,
        "knn-10": 85.1,
        "network": 89.6,
        "svm": 86,
    },
    ("rr-edr", "qrs-area+variance+phase-space"): {
        "lda": 89.3,
        "qda": 37.1,
        "knn": 82.5,
        "knn-10": 80.7,
        "network": 86.5,
    },
    ("edr-spectrum", "qrs-area"): {"lda": 80},
    ("edr-spectrum", CHEST): {"svm": 87},
}
# Janbakhshi's Table 5; the thesis's Table 5.1.
_WITHHELD: Published = {
    ("rr-edr", "qrs-area"): {
        "lda": 86.4,
        "knn": 86.0,
        "knn-10": 85.9,
        "svm": 84.7,
        "network": 86.4,
    },
    ("rr-edr", "variance"): {
        "lda": 88.6,
        "knn": 88.2,
        "knn-10": 88.1,
        "svm": 86.6,
        "network": 90.3,
    },
    ("rr-edr", "phase-space"): {
        "lda": 89.5,
        "knn": 88.5,
        "knn-10": 88.6,
        "svm": 87.1,
        "network": 90.9,
    },
    ("hermite", None): {"knn": 73.3, "mlp": 81.2, "svm": 82.6, "ls-svm": 83.8},
}
# The thesis's Tables 5.2 and 5.5.
_WITHHELD_NIGHTS: Published = {
    ("hermite", None): {"knn": 88.6, "mlp": 94.3, "svm": 97.1, "ls-svm": 97.1},
    ("hrv-edr", "hermite-sd"): {"knn": 97.1, "ls-svm": 100},
}


def variants(method: str, edr: str | None) -> list[Variant]:
    return [Variant(method, name, edr) for name in APNEA_METHODS.load(method).classifiers]


def report(data: Path, jobs: int, models_to: Path | None = None) -> str:
    """Trains on the released nights. With ``models_to``, it keeps each model there."""
    nights = load_nights(database_folder(data, "apnea-ecg"))
    lines = []
    for method, signals in SIGNALS.items():
        for edr in signals:
            own = _with_chest(nights) if edr == CHEST else nights
            released = [night for night in own if not night.record.startswith("x")]
            withheld = [night for night in own if night.record.startswith("x")]
            if not released:
                continue
            rows = extract_rows(variants(method, edr)[0], released, jobs)
            for variant in variants(method, edr):
                left_out = cross_validate(variant, rows, attrgetter("record"), jobs)
                model = fit_model(variant, rows)
                tested = run_models([(night, model) for night in withheld], jobs)
                line = [method, edr or "–", variant.classifier]
                for published, ours in (
                    (_LEFT_OUT, metrics.accuracy(left_out) if left_out else None),
                    (_WITHHELD, metrics.accuracy(tested) if tested else None),
                    (_WITHHELD_NIGHTS, score_nights(tested)[0] if tested else None),
                ):
                    paper = published.get((method, edr), {}).get(variant.classifier)
                    line += [figure(paper, ".1f"), figure(ours and 100 * ours, ".1f")]
                lines.append(line)
                if models_to:
                    # Leaving one record out leaves its person in, so the card gets folds by person.
                    unseen = cross_validate(variant, rows, attrgetter("fold"), jobs)
                    card = describe_training(model.card, released, unseen)
                    name = "_".join(filter(None, (method, edr, variant.classifier)))
                    save_model(replace(model, card=card), models_to / f"{name}.npz")
    measures = ("One record out", "Withheld minutes", "Withheld nights")
    heads = [head for measure in measures for head in (f"{measure}, % published", "ours")]
    return markdown_table(["Method", "EDR", "Classifier", *heads], lines)


def _with_chest(nights: list[LabelledNight]) -> list[LabelledNight]:
    """Apnea-ECG's records such as a01er hold the ECG together with the respiration."""
    both = [replace(night, path=night.path.with_stem(f"{night.record}er")) for night in nights]
    return [night for night in both if night.path.exists()]
