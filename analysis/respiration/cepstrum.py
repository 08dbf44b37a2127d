"""Band-pass filtering of the ECG's cepstrum (Sharma's thesis, 4.2), for both of its transforms.

Filtering the cepstrum with a response H multiplies the logarithm of the spectrum by H, and is done
that way here, which is exact and stable at the thesis's order of 50. The spectrum X becomes X**H:
unchanged in the pass band, and 1 in the stop band.

Departures:
- The 1 of the stop band is an impulse at the first sample and no breathing, so it is taken out.
- Where H is between 0 and 1 the phase is kept, not scaled: the unwrapped phase of a noisy spectrum
  is arbitrary, and the DCT has only a sign.
- The ECG is reduced to 4 Hz before filtering rather than to 15 Hz after it, which leaves the pass
  band as it is, and is analysed in overlapping stretches of the thesis's 5 minutes.
- The FIR filter's order of 50 is taken at 4 Hz; at 250 Hz so short a filter selects no band.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy import signal as filters

from analysis.arrays import MINUTE_S, FloatArray, bridge_gaps
from analysis.respiration.breathing import EDR_FS, EdrSeries
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.sampling import even_times, is_covered

FilterType = Literal["butterworth", "chebyshev", "fir"]
#: Filters one stretch, given the response at any frequencies in Hz.
StretchFilter = Callable[[FloatArray, Callable[[FloatArray], FloatArray]], FloatArray]

BAND_HZ = (0.2, 0.4)
ORDER = 50
CHEBYSHEV_RIPPLE_DB = 1.0
KAISER_BETA = 0.5
STRETCH_SAMPLES = round(5 * MINUTE_S * EDR_FS)
MARGIN_SAMPLES = round(MINUTE_S * EDR_FS)
#: The ECG is first averaged in blocks, to at least this rate.
BLOCK_FS = 32


def band_response(frequencies_hz: FloatArray, filter_type: FilterType) -> FloatArray:
    """The gain, from 0 to 1, of one of the thesis's three filters."""
    if filter_type == "fir":
        window = ("kaiser", KAISER_BETA)
        taps = filters.firwin(ORDER + 1, BAND_HZ, window=window, pass_zero=False, fs=EDR_FS)
        return np.minimum(np.abs(filters.freqz(taps, worN=frequencies_hz, fs=EDR_FS)[1]), 1)
    family = {"butterworth": "butter", "chebyshev": "cheby1"}[filter_type]
    design = filters.iirfilter(
        ORDER // 2, BAND_HZ, rp=CHEBYSHEV_RIPPLE_DB, ftype=family, output="zpk", fs=EDR_FS
    )
    return np.abs(filters.freqz_zpk(*design, worN=frequencies_hz, fs=EDR_FS)[1])


def lifter(spectrum: np.ndarray, response: FloatArray) -> np.ndarray:
    """``exp(response * log(spectrum))`` in magnitude, less the floor that it leaves at 1."""
    magnitude = np.abs(spectrum)
    # A logarithm depends on the unit. In this one the typical line of the pass band is 100.
    unit = np.average(magnitude, weights=response) / 100
    if unit == 0:
        return spectrum
    filtered = np.expm1(response * np.log1p(magnitude / unit)) * unit
    return spectrum * filtered / np.where(magnitude > 0, magnitude, 1)


def filter_cepstrum(
    heartbeats: Heartbeats, filter_stretch: StretchFilter, filter_type: FilterType
) -> EdrSeries:
    ecg = heartbeats.ecg if heartbeats.recorded is None else heartbeats.recorded
    times_s = even_times(len(ecg) / heartbeats.fs)
    slow = heartbeats.alignment.polarity * _slow_waves(ecg, heartbeats.fs, times_s)
    padded = np.pad(bridge_gaps(slow), MARGIN_SAMPLES, mode="reflect")
    signal = np.empty(len(slow))
    for start in range(0, len(slow), STRETCH_SAMPLES):
        stretch = padded[start : start + STRETCH_SAMPLES + 2 * MARGIN_SAMPLES]
        tapered = filters.detrend(stretch) * filters.windows.tukey(
            len(stretch), MARGIN_SAMPLES / len(stretch)
        )
        filtered = filter_stretch(tapered, lambda hz: band_response(hz, filter_type))
        signal[start : start + STRETCH_SAMPLES] = filtered[MARGIN_SAMPLES:-MARGIN_SAMPLES]
    signal[np.isnan(slow) | ~is_covered(heartbeats.beats_s, times_s)] = np.nan
    return EdrSeries(times_s, signal)


def _slow_waves(ecg: FloatArray, fs: float, times_s: FloatArray) -> FloatArray:
    """The ECG below 1 Hz, at these times."""
    block = max(1, int(fs / BLOCK_FS))
    means = ecg[: len(ecg) // block * block].reshape(-1, block).mean(axis=1, dtype=float)
    if len(means) < 2:
        return np.full(len(times_s), np.nan)
    sections = filters.butter(6, 1.0, fs=fs / block, output="sos")
    padding = min(len(means) - 1, 4 * BLOCK_FS)
    smooth = filters.sosfiltfilt(sections, bridge_gaps(means), padtype="even", padlen=padding)
    smooth[~np.isfinite(means)] = np.nan
    return np.interp(times_s, (np.arange(len(means)) * block + (block - 1) / 2) / fs, smooth)
