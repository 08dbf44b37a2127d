"""What the benchmarks share."""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from analysis.simulation import simulate_night, write_edf

HOURS, FS = 8, 256


def in_own_process(function: Callable[..., Any], *arguments: object) -> Any:
    """With a peak of memory that is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_mb() -> float:
    unit_bytes = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit_bytes / 1e6


def write_night(folder: Path) -> Path:
    write_edf(simulate_night(hours=HOURS, fs=FS), folder / "simulated.edf")
    return folder / "simulated.edf"


def neurokit_chain(ecg: np.ndarray, fs: int) -> object:
    """Clean, find the beats and derive respiration."""
    import neurokit2 as nk

    peaks = nk.ecg_peaks(nk.ecg_clean(ecg, fs), fs)[1]
    return nk.ecg_rsp(nk.signal_rate(peaks, fs, len(ecg)), fs)
