"""How much further from its bound a spoilt night must lie before it gets a verdict.

Gaps, odd beats, coarse timing and a coarse SpO2 each blur the burden. A blurred night near a bound
could fall on either side, so it stays inconclusive: a fault may cost a verdict, and never gives
the opposite.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from statistics import fmean, median

from analysis.scoring.minute import Minute
from analysis.scoring.readings import Reading


@dataclass(frozen=True)
class _Slope:
    """The bounds were fitted to laboratory nights, so a fault adds nothing up to ``usual``."""

    usual: float
    by_unit: float
    most: float = inf

    def at(self, amount: float) -> float:
        return min(self.by_unit * max(amount - self.usual, 0), self.most)


# For the share lost, the share of odd beats and the jitter in seconds. Chosen with `evaluate
# robustness`. Slight jitter already hides a small breathing swing; more adds little to that.
_FOR_APNEA = (_Slope(0.02, 1.5), _Slope(0.02, 2), _Slope(0.006, 100, most=0.6))
_FOR_NORMAL = (_Slope(0.05, 1), _Slope(0.05, 1.5), _Slope(0.012, 30))
# For the SpO2's step in points. Rounding turns slight drift into a fall, and hides no deep one.
_FOR_COARSE_SPO2 = _Slope(1, 1.25, most=1.5)


@dataclass(frozen=True)
class Margins:
    """Both are 1 for a clean night. Faults mostly raise the burden, so the first is the wider."""

    #: A factor on the bounds for apnea.
    for_apnea: float = 1
    #: A divisor of the bounds for normal.
    for_normal: float = 1


def fault_margins(scored: Sequence[Minute], reading: Reading) -> Margins:
    """From the faults of the signals that this reading reads."""
    of_spo2 = 1 if reading is Reading.BY_HEART else coarse_spo2_margin(scored)
    if reading is Reading.BY_SPO2:
        return Margins(for_apnea=of_spo2)
    lost = 1 - fmean([minute.present_share for minute in scored] or [1])
    amounts = (lost, non_sinus_share(scored), jitter_s(scored))

    def margin(slopes: Sequence[_Slope]) -> float:
        return 1 + sum(slope.at(amount) for slope, amount in zip(slopes, amounts, strict=True))

    return Margins(for_apnea=of_spo2 * margin(_FOR_APNEA), for_normal=margin(_FOR_NORMAL))


def coarse_spo2_margin(minutes: Sequence[Minute]) -> float:
    return 1 + _FOR_COARSE_SPO2.at(spo2_step_points(minutes))


def spo2_step_points(minutes: Sequence[Minute]) -> float:
    return max((minute.evidence.spo2_step or 0 for minute in minutes), default=0)


def non_sinus_share(scored: Sequence[Minute]) -> float:
    return fmean([each for m in scored if (each := m.evidence.non_sinus) is not None] or [0])


def jitter_s(scored: Sequence[Minute]) -> float:
    return median([each for m in scored if (each := m.evidence.jitter_s) is not None] or [0])
