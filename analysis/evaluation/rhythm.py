"""How well irregular and paced rhythms are told from the beats, and the fit of the weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb
from sklearn.linear_model import LogisticRegression

from analysis.arrays import MINUTE_S, BoolArray, FloatArray
from analysis.beats.quality import assess_quality
from analysis.beats.rhythm import assess_rhythm, fibrillation_features
from analysis.datasets.loading import FOLD_COUNT, database_folder, load_nights
from analysis.evaluation.bootstrap import with_interval
from analysis.evaluation.markdown import markdown_table
from analysis.recording import Recording, read_recording
from analysis.recording.formats.wfdb.annotations import read_beats
from analysis.training.parallel import map_parallel

_PACED = ("102", "104", "107", "217")


@dataclass(frozen=True, eq=False)
class Record:
    database: str
    person: str
    fold: int
    beats_s: FloatArray
    usable: BoolArray
    #: For each minute, the share of it that is in atrial fibrillation.
    fibrillation: FloatArray
    features: FloatArray


def report(data: Path, jobs: int) -> str:
    sources = [(night.path, night.subject, night.fold) for night in load_nights(data)]
    for name in ("afdb", "nsrdb"):
        paths = sorted(database_folder(data, name).glob("*.hea"))
        sources += [(path, path.stem, index % FOLD_COUNT) for index, path in enumerate(paths)]
    records = map_parallel(lambda source: _read(*source), sources, jobs=jobs, title="Rhythm")
    by_fold = [fit_weights([r for r in records if r.fold != fold]) for fold in range(FOLD_COUNT)]
    rhythms = {r: assess_rhythm(r.beats_s, r.usable, by_fold[r.fold]) for r in records}

    def row(title: str, minutes: dict[Record, BoolArray]) -> list[str]:
        counts = [
            (int(np.sum((rhythms[r].irregular | rhythms[r].fixed_rate)[chosen])), int(chosen.sum()))
            for r, chosen in minutes.items()
        ]
        share = with_interval(counts, [r.person for r in minutes], _share, ".1%")
        return [title, f"{sum(total for _, total in counts):,}", share]

    afdb = [record for record in records if record.database == "afdb"]
    rows = [
        row("afdb, mostly in fibrillation", {r: r.fibrillation > 0.5 for r in afdb}),
        row("afdb, without fibrillation", {r: r.fibrillation == 0 for r in afdb}),
    ]
    for name in ("nsrdb", "apnea-ecg", "slpdb", "ucddb"):
        rows.append(row(name, {r: np.ones_like(r.usable) for r in records if r.database == name}))
    for name in _PACED:
        beats_s, _ = read_beats(database_folder(data, "mitdb") / f"{name}.atr", 360)
        fixed = assess_rhythm(beats_s, np.ones(30, dtype=bool)).fixed_rate
        rows.append([f"mitdb {name}, paced: as a fixed rate", "30", f"{fixed.mean():.0%}"])
    weights = fit_weights(records).round(3).tolist()
    table = markdown_table(["Minutes of", "Count", "Flagged"], rows)
    return f"{table}\n\nWeights from all records: {weights}"


def fit_weights(records: Sequence[Record]) -> FloatArray:
    features = np.vstack([record.features for record in records])
    fibrillation = np.concatenate([record.fibrillation for record in records]) > 0.5
    # The rest of afdb holds flutter and other rhythms that are not sinus either.
    in_afdb = np.concatenate([np.full(len(r.usable), r.database == "afdb") for r in records])
    keep = np.isfinite(features).all(axis=1) & (fibrillation | ~in_afdb)
    fitted = LogisticRegression(max_iter=1000).fit(features[keep], fibrillation[keep])
    return np.append(fitted.coef_, fitted.intercept_)


def _share(counts: Sequence[tuple[int, int]]) -> float:
    flagged, total = np.sum(counts, axis=0)
    return float(flagged / total) if total else np.nan


def _read(path: Path, person: str, fold: int) -> Record:
    recording = read_recording(path)
    beats_s = recording.beats_s
    if beats_s is None:
        beats_s, _ = read_beats(path.with_suffix(".qrs"), recording.fs)
        recording = Recording.from_beats(beats_s, recording.duration_s)
    count = recording.minute_count
    fibrillation = np.zeros(count)
    if path.parent.name == "afdb":
        marks = wfdb.rdann(str(path.with_suffix("")), "atr")
        latest = np.searchsorted(marks.sample / marks.fs, np.arange(count * MINUTE_S), "right") - 1
        in_fibrillation = np.array([note.startswith("(AFIB") for note in marks.aux_note])
        fibrillation = in_fibrillation[np.maximum(latest, 0)].reshape(count, -1).mean(axis=1)
    usable = assess_quality(recording, None, beats_s).usable
    return Record(
        path.parent.name,
        person,
        fold,
        beats_s,
        usable,
        fibrillation,
        fibrillation_features(beats_s, count),
    )
