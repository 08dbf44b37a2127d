"""The baseline methods by name, run over a night in blocks."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from analysis.arrays import FloatArray, as_ecg
from analysis.baseline.hum import find_hum_hz, remove_hum
from analysis.filters import in_blocks
from analysis.method_table import Method, MethodTable
from analysis.threads import one_blas_thread

#: Each takes a stretch of ECG without gaps and its rate, and returns the wander.
BASELINE_METHODS = MethodTable(
    "baseline method",
    "analysis.baseline",
    {
        "default": Method("Two medians at a reduced rate", "median:quick_median_wander"),
        "median": Method("Medians of 200 and 600 ms", "median:median_wander"),
        "hvd": Method("Hilbert vibration decomposition (Sharma)", "hvd:hvd_wander"),
        "emd-morphology": Method("EMD with morphological filters", "emd_morphology:emd_wander"),
    },
)

_BLOCK_S = 600
_MARGIN_S = 10
# 32 hours at 256 Hz, and 120 MB in single precision.
_MOST_SINGLE_SAMPLES = 30_000_000
# Leaves room below the most that half precision holds.
_MOST_HALF_MV = 10_000


@one_blas_thread()
def remove_baseline(ecg: ArrayLike, fs: float, method: str = "median") -> FloatArray:
    """Remove the baseline wander from an ECG.

    The wander is estimated in blocks of ten minutes, and subtracted. Mains hum is left in.

    Parameters
    ----------
    ecg : array_like
        One lead in millivolts, with NaN in its gaps.
    fs : float
        The sampling rate in Hz, 50 or more.
    method : str, optional
        ``"median"`` (the default) takes running medians of 200 and 600 ms. ``"default"`` is
        their quicker form, which ``analyze`` uses. ``"hvd"`` and ``"emd-morphology"`` are
        decompositions. docs/methods.md cites the papers, and each method's own docstring lists
        its departures from them.

    Returns
    -------
    numpy.ndarray
        The ECG in millivolts, as long as the input. Its gaps are still NaN.

    Raises
    ------
    ValueError
        If the method is unknown, the ECG is not a 1-D array, or the rate is under 50 Hz.
    """
    return _without_wander(as_ecg(ecg, fs), fs, method, lambda block: block)


def clean_ecg(ecg: FloatArray, fs: float, method: str = "default") -> FloatArray:
    """The ECG without hum and wander. There is no low-pass: it would blur the EDR.

    A very long one is held in half precision, which keeps a microvolt of 2 mV. Widen each part of
    it before computing, as ``windows_at`` and ``fir_filter`` do.
    """
    is_long = len(ecg) > _MOST_SINGLE_SAMPLES
    is_halved = is_long and max(np.fmax.reduce(ecg), -np.fmin.reduce(ecg)) < _MOST_HALF_MV
    hum_hz = find_hum_hz(ecg, fs)
    return _without_wander(
        ecg,
        fs,
        method,
        lambda block: remove_hum(block, fs, hum_hz),
        np.float16 if is_halved else None,
    )


def _without_wander(
    ecg: FloatArray,
    fs: float,
    method: str,
    prepare: Callable[[FloatArray], FloatArray],
    dtype: DTypeLike | None = None,
) -> FloatArray:
    estimate_wander = BASELINE_METHODS.load(method)

    def transform(block: FloatArray) -> FloatArray:
        block = prepare(block)
        return block - estimate_wander(block, fs)

    return in_blocks(ecg, transform, _BLOCK_S * fs, _MARGIN_S * fs, dtype)
