"""What the respiration stage takes and gives."""

from dataclasses import dataclass
from typing import NamedTuple

from analysis.arrays import FloatArray

#: Rate of every derived signal. The heart samples breathing about once a second, so this is ample.
EDR_FS = 4.0
Band = tuple[float, float]
#: Lets 7 to 42 breaths a minute through. Any lower, and the slow swings of apnea come with them.
BREATHING_BAND_HZ = (0.08, 0.85)
#: That of Kozia, Herzallah and Lowe, II.A.
KOZIA_BAND_HZ = (0.0666, 0.5)


@dataclass(frozen=True, eq=False)
class Respiration:
    """Breathing as derived from the heart. ``derive_respiration`` returns it.

    Attributes
    ----------
    signal : numpy.ndarray
        The EDR, evenly sampled from the recording's start, with NaN in gaps. Its unit depends on
        the method. Whether it rises or falls on breathing in depends on the lead.
    fs : float
        The sampling rate of ``signal`` and ``qrs_size``, in Hz.
    rate_per_minute : numpy.ndarray
        Breaths a minute, for each whole minute. NaN where there is too little signal.
    confidence_per_minute : numpy.ndarray
        For each whole minute, the share of the signal's power that lies at that rate, from 0 to 1.
    method : str
        The name of the EDR method that ran. For a list of beats it is ``"rsa"``.
    qrs_size : numpy.ndarray or None
        The size of the QRS complex in mV, sampled like ``signal``. It is not filtered, so it keeps
        the slow swings of apnea, and it owes nothing to the heart rate. None for a list of beats.
    """

    signal: FloatArray
    fs: float
    rate_per_minute: FloatArray
    confidence_per_minute: FloatArray
    method: str
    qrs_size: FloatArray | None = None


class EdrSeries(NamedTuple):
    """An EDR before it is sampled evenly: for most methods, one value a beat."""

    times_s: FloatArray
    values: FloatArray
