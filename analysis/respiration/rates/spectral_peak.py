"""The highest peak of each minute's spectrum (Kozia, Herzallah and Lowe, II.A).

Departure: the minute is padded with zeros, so that the rate is not rounded to whole breaths.
"""

from analysis.arrays import FloatArray
from analysis.respiration.breathing import KOZIA_BAND_HZ, Band
from analysis.respiration.rates.spectra import RATES, minute_spectra
from analysis.respiration.sampling import in_band


def estimate(
    signal: FloatArray, minute_count: int, filtered_to_hz: Band | None = None
) -> FloatArray:
    return RATES[
        minute_spectra(in_band(signal, KOZIA_BAND_HZ, filtered_to_hz), minute_count).argmax(axis=1)
    ]
