"""The output of every classifier."""

from dataclasses import dataclass

from analysis.arrays import FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Prediction:
    """One value a minute in each array, NaN where the method cannot tell.

    A night is read in up to three ways, each giving the probability of apnea. A result keeps them
    all, and scoring chooses among them, again after each review.
    """

    #: From the heart alone. None for a night without beats.
    by_heart: FloatArray | None = None
    #: From the heart and the SpO2. Where it is NaN, ``by_heart`` stands in.
    with_spo2: FloatArray | None = None
    #: From the SpO2 alone.
    by_spo2: FloatArray | None = None
    #: Whether the readings of the heart took in the EDR.
    has_edr: bool = False
    #: The probability of sleep, from a method that can tell it from the heart.
    asleep: FloatArray | None = None
    #: The same from a network of release 0.1.0, which is too coarse to give a sleep time.
    coarse_asleep: FloatArray | None = None
    #: See ``Evidence``.
    swing: FloatArray | None = None
    non_sinus: FloatArray | None = None
    jitter_s: FloatArray | None = None
    #: The first minute of each night found in a Holter, and the first after it.
    nights: tuple[tuple[int, int], ...] = ()

    @property
    def signals(self) -> tuple[str, ...]:
        """What was read. A night without beats has only its SpO2."""
        if self.by_heart is None:
            return ("spo2",)
        return ("beats", *["spo2"] * (self.with_spo2 is not None), *["edr"] * self.has_edr)
