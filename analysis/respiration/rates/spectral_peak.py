"""The highest peak of each minute's spectrum (Kozia, Herzallah and Lowe, II.A).

Departure: the minute is padded with zeros, so that the rate is not rounded to whole breaths.
"""

from analysis.arrays import FloatArray
from analysis.respiration.methods.peak_to_baseline import BAND_HZ
from analysis.respiration.rates.spectra import RATES, minute_spectra
from analysis.respiration.sampling import band_pass


def estimate(signal: FloatArray, minute_count: int) -> FloatArray:
    return RATES[minute_spectra(band_pass(signal, BAND_HZ), minute_count).argmax(axis=1)]
