"""The QRS detectors against the reference beats of mitdb."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import resample_poly

from analysis.arrays import FloatArray, IntArray
from analysis.beats import DETECTORS, detect_beats
from analysis.datasets.loading import database_folder
from analysis.evaluation.bootstrap import with_interval
from analysis.evaluation.markdown import markdown_table
from analysis.recording import read_header, read_recording
from analysis.recording.formats.wfdb.annotations import read_beats
from analysis.training.parallel import map_parallel

TOLERANCE_S = 0.15
_PEER = "SleepECG"
_NOISES = {"bw": "wander", "em": "electrode motion", "ma": "muscle"}

Change = Callable[[FloatArray, float], tuple[FloatArray, float]]


def read_first_channel(path: Path) -> tuple[FloatArray, float]:
    recording = read_recording(path, read_header(path).channels[0].label)
    return np.asarray(recording.ecg, dtype=float), recording.fs


def match_beats(found_s: FloatArray, true_s: FloatArray) -> IntArray:
    """Beats that were found, made up and missed. Each is paired at most once."""
    hits = position = 0
    found = found_s.tolist()
    for beat_s in true_s.tolist():
        while position < len(found) and found[position] < beat_s - TOLERANCE_S:
            position += 1
        if position < len(found) and found[position] <= beat_s + TOLERANCE_S:
            hits, position = hits + 1, position + 1
    return np.array([hits, len(found_s) - hits, len(true_s) - hits])


def f1(counts: Sequence[IntArray]) -> float:
    hits, false, missed = np.sum(counts, axis=0)
    return float(2 * hits / (2 * hits + false + missed))


def count_record(path: Path, runs: Sequence[tuple[str, Change]]) -> list[IntArray]:
    """The counts for each detector and change of the signal. Ventricular flutter is left out."""
    ecg, fs = read_first_channel(path)
    marks = wfdb.rdann(str(path.with_suffix("")), "atr")
    flutter_s = marks.sample[np.isin(marks.symbol, ("[", "]"))] / fs
    true_s, _ = read_beats(path.with_suffix(".atr"), fs)
    counts = []
    for detector, change in runs:
        found_s = _detect(detector, *change(ecg, fs))
        counts.append(match_beats(found_s[np.searchsorted(flutter_s, found_s) % 2 == 0], true_s))
    return counts


def report(data: Path, jobs: int) -> str:
    runs = [(name, _as_recorded) for name in DETECTORS.names]
    people, counts = _count_all(data, runs, jobs)
    rows = []
    for (name, _), own in zip(runs, counts, strict=True):
        hits, false, missed = np.sum(own, axis=0)
        shares = (hits / (hits + missed), hits / (hits + false), (false + missed) / (hits + missed))
        rows.append(
            [f"`{name}`", *(f"{s:.2%}" for s in shares), with_interval(own, people, f1, ".2%")]
        )
    return markdown_table(["Detector", "Sensitivity", "Precision", "Error rate", "F1"], rows)


def noise_report(data: Path, jobs: int) -> str:
    changes: dict[str, Change] = {
        "As recorded": _as_recorded,
        "At 100 Hz": lambda ecg, fs: (resample_poly(ecg, 100, round(fs), padtype="line"), 100.0),
        "Inverted": lambda ecg, fs: (-ecg, fs),
        "0.5 mV of 50 Hz hum": lambda ecg, fs: (
            ecg + 0.5 * np.sin(100 * np.pi * np.arange(len(ecg)) / fs),
            fs,
        ),
    }
    for name, title in _NOISES.items():
        noise, _ = read_first_channel(database_folder(data, "nstdb") / f"{name}.hea")
        for ratio_db in (6, 0):
            changes[f"nstdb {title}, {ratio_db} dB"] = partial(
                _with_noise, noise=noise, ratio_db=ratio_db
            )
    detectors = ["default", _PEER] if find_spec("sleepecg") else ["default"]
    people, counts = _count_all(data, [(d, c) for c in changes.values() for d in detectors], jobs)
    cells = iter(with_interval(own, people, f1, ".2%") for own in counts)
    return markdown_table(
        ["F1", *detectors], [[t, *(next(cells) for _ in detectors)] for t in changes]
    )


def _count_all(
    data: Path, runs: Sequence[tuple[str, Change]], jobs: int
) -> tuple[list[str], list[tuple[IntArray, ...]]]:
    paths = sorted(database_folder(data, "mitdb").glob("*.hea"))
    counts = map_parallel(partial(count_record, runs=runs), paths, jobs=jobs, title="Beats")
    # Records 201 and 202 are of one man.
    return [path.stem.replace("202", "201") for path in paths], list(zip(*counts, strict=True))


def _detect(detector: str, ecg: FloatArray, fs: float) -> FloatArray:
    if detector != _PEER:
        return detect_beats(ecg, fs, detector)
    import sleepecg

    return sleepecg.detect_heartbeats(ecg, fs) / fs


def _as_recorded(ecg: FloatArray, fs: float) -> tuple[FloatArray, float]:
    return ecg, fs


def _with_noise(
    ecg: FloatArray, fs: float, noise: FloatArray, ratio_db: float
) -> tuple[FloatArray, float]:
    """The ratio is that of the two signals' variances."""
    return ecg + np.resize(noise - noise.mean(), len(ecg)) * ecg.std() / noise.std() / 10 ** (
        ratio_db / 20
    ), fs
