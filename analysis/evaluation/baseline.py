"""Table 3.1 of Sharma's thesis: wander added to three records of mitdb, and removed again."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import butter, sosfiltfilt

from analysis.baseline import remove_baseline
from analysis.datasets.loading import database_folder
from analysis.evaluation.beats import read_first_channel
from analysis.evaluation.markdown import markdown_table
from analysis.evaluation.published_figures import BASELINE
from analysis.training.parallel import map_parallel

AMPLITUDES = (100, 300, 500, 700, 900)
_METHODS = ("hvd", "emd-morphology", "median")
_STEPS_PER_MV = 200
# The thesis gives neither the low-pass of its wander nor the length of its excerpts.
WANDER_CUTOFF_HZ, FASTER_WANDER_CUTOFF_HZ = 1.0, 2.0
EXCERPT_S = 10
_EXCERPT_COUNT = 30


def report(data: Path, jobs: int) -> str:
    measure = partial(correlations, database_folder(data, "mitdb"))
    measured = map_parallel(measure, BASELINE, jobs=jobs, title="Baseline")
    rows = []
    for (record, (hvd, emd)), ours in zip(BASELINE.items(), measured, strict=True):
        faster = measure(record, ("hvd",), FASTER_WANDER_CUTOFF_HZ)
        for index, amplitude in enumerate(AMPLITUDES):
            own_hvd, own_emd, own_median = ours[index].tolist()
            values = (hvd[index], own_hvd, faster[index, 0], emd[index], own_emd, own_median)
            rows.append([record, amplitude, *(f"{value:.3f}" for value in values)])
    heads = [
        "Record",
        "Wander",
        "HVD, published",
        "`hvd`",
        f"`hvd`, wander to {FASTER_WANDER_CUTOFF_HZ:g} Hz",
        "EMD-MM, published",
        "`emd-morphology`",
        "`median`",
    ]
    return markdown_table(heads, rows)


def correlations(
    folder: Path,
    record: str,
    methods: tuple[str, ...] = _METHODS,
    cutoff_hz: float = WANDER_CUTOFF_HZ,
) -> np.ndarray:
    """``[amplitude, method]``: with the record as it was, as the median over its first excerpts."""
    ecg, fs = read_first_channel(folder / f"{record}.hea")
    ecg = ecg[: int(_EXCERPT_COUNT * EXCERPT_S * fs)]
    noise = np.random.default_rng(int(record)).uniform(size=len(ecg))
    wander = sosfiltfilt(
        butter(4, cutoff_hz, fs=fs, output="sos"), noise, padtype="even", padlen=int(5 * fs)
    )

    def correlation(amplitude: int, method: str) -> float:
        cleaned = remove_baseline(ecg + wander * amplitude / _STEPS_PER_MV, fs, method)
        pairs = zip(np.split(ecg, _EXCERPT_COUNT), np.split(cleaned, _EXCERPT_COUNT), strict=True)
        return float(np.median([np.corrcoef(before, after)[0, 1] for before, after in pairs]))

    return np.array([[correlation(a, method) for method in methods] for a in AMPLITUDES])
