"""The mean instantaneous rate between the peaks of each minute (Kozia, Herzallah and Lowe, II.B).

Every local maximum counts, as in the paper, which is why ripples make this rate too high.
"""

from analysis.arrays import FloatArray
from analysis.respiration.breathing import KOZIA_BAND_HZ, Band
from analysis.respiration.rates.cycles import cycles_between, local_maxima, mean_by_minute
from analysis.respiration.sampling import in_band


def estimate(
    signal: FloatArray, minute_count: int, filtered_to_hz: Band | None = None
) -> FloatArray:
    filtered = in_band(signal, KOZIA_BAND_HZ, filtered_to_hz)
    minutes, lengths = cycles_between(filtered, local_maxima(filtered))
    return mean_by_minute(minutes, 1 / lengths, minute_count)
