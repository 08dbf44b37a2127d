"""The mean instantaneous rate between the peaks of each minute (Kozia, Herzallah and Lowe, II.B).

Every local maximum counts, as in the paper, which is why ripples make this rate too high.
"""

from analysis.arrays import FloatArray
from analysis.respiration.methods.peak_to_baseline import BAND_HZ
from analysis.respiration.rates.cycles import cycles_between, local_maxima, mean_by_minute
from analysis.respiration.sampling import band_pass


def estimate(signal: FloatArray, minute_count: int) -> FloatArray:
    filtered = band_pass(signal, BAND_HZ)
    minutes, lengths = cycles_between(filtered, local_maxima(filtered))
    return mean_by_minute(minutes, 1 / lengths, minute_count)
