"""Baseline wander by empirical mode decomposition and mathematical morphology."""

from itertools import islice

from scipy.ndimage import grey_closing, grey_opening

from analysis.arrays import FloatArray
from analysis.baseline.emd import count_zero_crossings, intrinsic_modes

_SLOW_MODE_HZ = 1.5
_ELEMENT_S = 0.6
_MOST_MODES = 12
_MOST_SIFTS = 4


def emd_wander(ecg: FloatArray, fs: float) -> FloatArray:
    """The slow modes of the ECG, with the heart's waves taken out by opening and closing.

    The comparator "EMD-MM" of Sharma's thesis, section 3.4, which describes it in outline only.
    Departures, all where the thesis is silent: modes below 1.5 Hz count as slow; the structuring
    element is flat and 600 ms wide; a mode is sifted at most four times.
    """
    slow = ecg.astype(float)
    for mode in islice(intrinsic_modes(ecg, _MOST_SIFTS), _MOST_MODES):
        if count_zero_crossings(mode) / 2 / (len(ecg) / fs) < _SLOW_MODE_HZ:
            break
        slow -= mode
    width = int(_ELEMENT_S * fs) | 1
    opened, closed = grey_opening(slow, width), grey_closing(slow, width)
    return (grey_closing(opened, width) + grey_opening(closed, width)) / 2
