"""The QRS detectors by name, and the timing that they share."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import FloatArray, as_ecg
from analysis.beats.timing import time_precisely
from analysis.method_table import Method, MethodTable
from analysis.threads import one_blas_thread

#: Each takes an ECG and its rate, and returns rough beat times. Each has a band-pass of its own
#: that shuts out hum and wander, and so works on the ECG as recorded too.
DETECTORS = MethodTable(
    "beat detector",
    "analysis.beats",
    {
        "default": Method("Envelope and rhythm", "envelope:detect"),
        "pan-tompkins": Method("Pan-Tompkins", "pan_tompkins:detect"),
        "emd": Method("Empirical mode decomposition (Kozia)", "kozia:detect"),
        "emd-online": Method(
            "Empirical mode decomposition, on-line (Kozia)", "kozia:detect_online"
        ),
    },
)

_SHORTEST_ECG_S = 1.0


@one_blas_thread()
def detect_beats(ecg: ArrayLike, fs: float, method: str = "default") -> FloatArray:
    """Find the R peaks of one ECG lead.

    Parameters
    ----------
    ecg
        Millivolts as recorded, NaN in gaps. Hum and wander need not be removed first.
    fs
        The sampling rate in Hz, 50 or more.
    method
        ``default``, ``pan-tompkins``, ``emd`` or ``emd-online``; see docs/methods.md.

    Returns
    -------
    The rising times of the peaks in seconds from the first sample, finer than a sample. A gap
    holds none.

    Raises
    ------
    ValueError
        For an unknown method, an ECG of several leads, or a rate under 50 Hz.
    """
    detect, samples = DETECTORS.load(method), as_ecg(ecg, fs, allow_half=method == "default")
    if len(samples) < _SHORTEST_ECG_S * fs:
        return np.zeros(0)
    return time_precisely(samples, fs, detect(samples, fs))
