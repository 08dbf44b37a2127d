"""Run an EDR method by name, sample it evenly and estimate the breathing rate."""

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import MINUTE_S, FloatArray, as_ecg
from analysis.method_table import MethodError
from analysis.respiration.breathing import EDR_FS, EdrSeries, Respiration
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.method_names import EDR_METHODS, FILTERED_TO_HZ, RATE_METHODS
from analysis.threads import one_blas_thread

#: The one method that needs no more than the times of the beats.
BEATS_ONLY_METHOD = "rsa"


@one_blas_thread()
def derive_respiration(
    ecg: ArrayLike, fs: float, method: str = "fused", *, rate_method: str = "default"
) -> Respiration:
    """Derive a breathing signal (the EDR) and the breathing rate from an ECG.

    The ECG is first cleaned of hum and wander, and its beats are found, as in ``analyze``.

    Parameters
    ----------
    ecg : array_like
        One lead as it was recorded, in millivolts, with NaN in its gaps.
    fs : float
        The sampling rate in Hz, 50 or more.
    method : str, optional
        The EDR. The default, ``"fused"``, mixes the QRS complex's shape, the baseline's level and
        the RR interval, by how much of each is breathing. docs/methods.md names the others and
        cites their papers, and each method's own docstring lists its departures from them.
    rate_method : str, optional
        How the rate is read from the EDR. The default follows a ridge through its spectrogram.

    Returns
    -------
    Respiration
        The EDR at 4 Hz and the rate of each whole minute. Both are NaN where there are no beats.

    Raises
    ------
    ValueError
        If a method is unknown, the ECG is not a 1-D array, or the rate is under 50 Hz.
    """
    from analysis.baseline import clean_ecg
    from analysis.beats import detect_beats

    EDR_METHODS.check(method)
    RATE_METHODS.check(rate_method)
    recorded = as_ecg(ecg, fs)
    clean = clean_ecg(recorded, fs)
    beats_s = detect_beats(clean, fs)
    return respiration_from_beats(
        clean, fs, beats_s, len(clean) / fs, method, rate_method, recorded=recorded
    )


def respiration_from_beats(
    ecg: FloatArray | None,
    fs: float,
    beats_s: FloatArray,
    duration_s: float,
    method: str = "fused",
    rate_method: str = "default",
    *,
    recorded: FloatArray | None = None,
) -> Respiration:
    """Breathing, from a clean ECG and its beats. Without an ECG, ``fused`` becomes ``rsa``.

    ``recorded`` is the ECG before cleaning. ``fused`` and the homomorphic methods read its slow
    waves, and make do with what is left of them in the clean ECG where it is not given.
    """
    from analysis.respiration.rates.spectra import measure_confidence
    from analysis.respiration.sampling import even_times, interpolate

    estimate_rate = RATE_METHODS.load(rate_method)
    method = _runnable(method, ecg)
    heartbeats, times_s = _heartbeats(ecg, fs, beats_s, recorded), even_times(duration_s)
    signal = interpolate(_run(method, heartbeats), times_s)
    filtered_to_hz = FILTERED_TO_HZ.get(method)
    rate = estimate_rate(signal, int(duration_s / MINUTE_S + 1e-9), filtered_to_hz)
    rate, confidence = measure_confidence(signal, rate, filtered_to_hz)
    qrs_size = None
    if ecg is not None:
        qrs_size = interpolate(heartbeats.typical_series(heartbeats.alignment.sizes), times_s)
        qrs_size = qrs_size.astype(np.float32)
    return Respiration(signal, EDR_FS, rate, confidence, method, qrs_size)


def beat_series(
    ecg: FloatArray | None,
    fs: float,
    beats_s: FloatArray,
    method: str,
    recorded: FloatArray | None = None,
) -> EdrSeries:
    """An EDR's finite values at the beats, before it is sampled evenly."""
    from analysis.respiration.sampling import interpolate, without_gaps

    series = _run(_runnable(method, ecg), _heartbeats(ecg, fs, beats_s, recorded))
    if len(series.times_s) > len(beats_s):  # The method gives an even signal.
        series = EdrSeries(beats_s, interpolate(series, beats_s))
    return without_gaps(series)


def _runnable(method: str, ecg: FloatArray | None) -> str:
    EDR_METHODS.check(method)
    if ecg is not None:
        return method
    if method in ("fused", BEATS_ONLY_METHOD):
        return BEATS_ONLY_METHOD
    raise MethodError(
        f"The EDR method {method!r} needs the ECG, and this recording is a list of beats. "
        f"Choose {BEATS_ONLY_METHOD!r}, or give the ECG itself."
    )


def _run(method: str, heartbeats: Heartbeats) -> EdrSeries:
    # Without a heart there is no ECG-derived anything, even for a method that needs no beats.
    if len(heartbeats.beats_s) < 3:
        return EdrSeries(np.empty(0), np.empty(0))
    series: EdrSeries = EDR_METHODS.load(method)(heartbeats)
    return series


def _heartbeats(
    ecg: FloatArray | None, fs: float, beats_s: FloatArray, recorded: FloatArray | None = None
) -> Heartbeats:
    return Heartbeats(np.empty(0) if ecg is None else ecg, fs, np.asarray(beats_s, float), recorded)
