"""The breathing rate as the peak of each minute's spectrum in the breathing band."""

from analysis.arrays import FloatArray
from analysis.respiration.model import BREATHING_BAND_HZ
from analysis.respiration.rates.spectra import RATES, minute_spectra
from analysis.respiration.sampling import band_pass


def estimate(signal: FloatArray, minute_count: int) -> FloatArray:
    power = minute_spectra(band_pass(signal, BREATHING_BAND_HZ), minute_count)
    return RATES[power.argmax(axis=1)]
