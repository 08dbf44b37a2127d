"""The methods that need the ECG's shape, on the few labelled minutes of real ECG.

A check that training and prediction run on real signals. It is no accuracy: the minutes are few,
and over half of them are one person's.
"""

from dataclasses import replace
from operator import attrgetter
from pathlib import Path

import numpy as np

from analysis.datasets.loading import LabelledNight, database_folder, load_nights
from analysis.evaluation.all_variants import SIGNALS, variants
from analysis.evaluation.markdown import markdown_table
from analysis.features.beat_series import CHEST
from analysis.training import metrics
from analysis.training.paper_methods import cross_validate, extract_rows


def nights_with_ecg(data: Path) -> list[LabelledNight]:
    nights = load_nights(database_folder(data, "apnea-ecg-signal"))
    for night in load_nights(database_folder(data, "slpdb")):
        excerpt = replace(night, path=data / "slpdb-signal" / night.path.name)
        if excerpt.path.exists():
            whole_minutes = int(excerpt.read().duration_s // 60)
            nights.append(replace(excerpt, apnea=night.apnea[:whole_minutes]))
    return nights


def report(data: Path, jobs: int) -> str:
    nights, lines = nights_with_ecg(data), []
    for method, signals in SIGNALS.items():
        for edr in signals:
            if edr != CHEST and not variants(method, edr)[0].card.needs_ecg:
                continue
            own = [night for night in nights if edr != CHEST or _has_belt(night)]
            rows = extract_rows(variants(method, edr)[0], own, jobs)
            agreements = {
                variant.classifier: metrics.accuracy(
                    cross_validate(variant, rows, attrgetter("fold"), jobs)
                )
                for variant in variants(method, edr)
            }
            minutes = sum(int(np.isfinite(night.apnea).sum()) for night in own)
            shown = ", ".join(f"{name} {share:.0%}" for name, share in agreements.items())
            lines.append([f"`{method}`", f"`{edr}`" if edr else "–", minutes, shown])
    return markdown_table(
        ["Method", "EDR", "Minutes", "Agreement, folds by person (no accuracy)"], lines
    )


def _has_belt(night: LabelledNight) -> bool:
    return any(channel.kind == "effort" for channel in night.read().header.channels)
