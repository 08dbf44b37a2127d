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
    #: Evenly sampled from time 0, NaN in gaps. Its unit depends on the method.
    signal: FloatArray
    fs: float
    #: Breaths a minute for each whole minute, NaN where there is too little signal.
    rate_per_minute: FloatArray
    #: For each whole minute, from 0 to 1: how much of the signal's power lies at that rate.
    confidence_per_minute: FloatArray
    method: str
    #: The size of the QRS complex in mV, sampled like ``signal`` but unfiltered, so that it keeps
    #: the slow swings of apnea and owes nothing to the heart rate. None for a list of beats.
    qrs_size: FloatArray | None = None


class EdrSeries(NamedTuple):
    """An EDR before it is sampled evenly: for most methods, one value a beat."""

    times_s: FloatArray
    values: FloatArray
