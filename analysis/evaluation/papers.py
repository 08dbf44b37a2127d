"""The papers' apnea methods that need no ECG, beside their published figures."""

from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path

from analysis.datasets.loading import LabelledNight, database_folder, load_nights
from analysis.datasets.public import is_withheld
from analysis.evaluation.all_variants import variants, with_chest
from analysis.evaluation.markdown import figure, markdown_table
from analysis.evaluation.per_recording import nights_right, rate_correlation
from analysis.evaluation.published_figures import LEFT_OUT_MINUTES
from analysis.features.beat_series import CHEST
from analysis.training import metrics
from analysis.training.paper_methods import cross_validate, extract_rows

_HEADS = ("Published", "Ours", "Sensitivity", "Specificity", "Folds by person", "Nights right", "r")


def report(data: Path, jobs: int) -> str:
    found = load_nights(database_folder(data, "apnea-ecg"))
    nights = [night for night in found if not is_withheld(night.database, night.record)]
    tables = [
        _table("RR alone", "rr-edr", None, nights, jobs),
        _table("the heart-rate half", "hrv-edr", "rsa", nights, jobs),
    ]
    if belted := with_chest(nights):
        methods = ("edr-spectrum", "edr-log-spectrum")
        tables += [_table("from the chest", method, CHEST, belted, jobs) for method in methods]
    return "\n\n".join(tables)


def _table(
    title: str, method: str, edr: str | None, nights: Sequence[LabelledNight], jobs: int
) -> str:
    rows, lines = extract_rows(variants(method, edr)[0], nights, jobs), []
    for variant in variants(method, edr):
        by_record, by_fold = (
            cross_validate(variant, rows, attrgetter(key), jobs) for key in ("record", "fold")
        )
        published = LEFT_OUT_MINUTES.get((method, edr), {}).get(variant.classifier)
        measures = (metrics.accuracy, metrics.sensitivity, metrics.specificity)
        right = nights_right(method, by_record)
        lines.append(
            [
                f"`{variant.classifier}`",
                figure(published and published / 100, ".1%"),
                *(f"{measure(by_record):.1%}" for measure in measures),
                f"{metrics.accuracy(by_fold):.1%}",
                f"{sum(right)} of {len(right)}",
                figure(rate_correlation(by_record), ".2f"),
            ]
        )
    return markdown_table([f"`{method}`, {title}", *_HEADS], lines)
