"""From the minutes' probabilities to a sleep laboratory's AHI."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from analysis.scoring.figures import Ahi
from analysis.scoring.minute import Minute

#: Ruling apnea out needs this much, and the interval is fitted to nights at least this long.
ENOUGH_MINUTES = 240


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """Fitted to nights that the model had not seen. Every result keeps a copy, by these names."""

    #: The burden that a night without apnea has all the same.
    floor: float
    events_per_hour: float
    #: Below 1, since the faint events of milder nights each add less to the burden.
    exponent: float
    #: The interval's ends, as distances from the estimate on the scale of ``to_even_scale``.
    below: float
    above: float
    #: Only a night whose burden is under this can be normal.
    normal_below: float
    #: A heart rate that swings less than this might not have shown apnea.
    least_swing: float
    #: Only a night whose burden reaches this can be apnea.
    apnea_from: float = 0
    #: From this burden, the heart shows apnea even against a flat SpO2.
    beyond_healthy: float = 0
    #: With SpO2, the burden that the heart alone gives must be under this, too.
    heart_below: float | None = None
    #: The share of the seconds that must be there. A model that never met gaps needs this much.
    least_present: float = 0.9
    #: Of a short night, to rule apnea out. To a model whose sleep was not calibrated, a restful day
    #: can look half asleep, so it needs this much.
    least_sleep_share: float = 0.6
    #: Of a clinic's own; empty for the model's.
    name: str = ""

    @classmethod
    def of(cls, stored: Mapping[str, Any] | None) -> "Calibration | None":
        return cls(**stored) if stored else None

    def estimate(self, burden: float, minute_count: int = ENOUGH_MINUTES) -> Ahi:
        excess = burden**self.exponent - self.floor**self.exponent
        estimate = max(0.0, self.events_per_hour * excess)
        widening = math.sqrt(max(1, ENOUGH_MINUTES / minute_count))
        centre = to_even_scale(estimate)
        low = max(centre - self.below * widening, 1) ** 2 - 1
        high = min((centre + self.above * widening) ** 2 - 1, max(estimate, 120))
        return Ahi(round(estimate, 1), round(low, 1), round(high, 1))


def to_even_scale(ahi: float) -> float:
    """Errors grow with the AHI; on this scale they are about even."""
    return math.sqrt(ahi + 1)


def burden(scored: Sequence[Minute], *, by_heart: bool = False) -> float:
    """The mean probability of apnea during sleep; without a sleep estimate, in all minutes.

    A label that the reviewer changed counts as certain, and apnea so marked as sleep.
    """
    apnea = sleep = 0.0
    for minute in scored:
        asleep = 1.0 if minute.asleep is None else minute.asleep
        probability = minute.evidence.by_heart if by_heart else None
        if minute.edited:
            asleep, probability = (1.0, 1.0) if minute.label == "apnea" else (asleep, 0.0)
        elif probability is None:
            probability = minute.probability or 0
        apnea += asleep * probability
        sleep += asleep
    return apnea / sleep if sleep else 0.0


def swing(scored: Sequence[Minute]) -> float:
    """How far the RR interval usually moves at the pace of apnea, as a share of its length."""
    return median([each for m in scored if (each := m.evidence.swing) is not None] or [0])
