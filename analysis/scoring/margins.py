"""How much further from its bound a spoilt night must lie before it gets a verdict.

Gaps, odd beats and coarse timing each blur the burden. A blurred night near a bound could fall on
either side, so it stays inconclusive: a fault may cost a verdict, and never gives the opposite.
"""

from collections.abc import Sequence
from statistics import fmean, median

from analysis.scoring.minute import Minute

# Laboratory nights have this much of each, and the bounds were fitted to them.
_USUAL_LOST, _USUAL_NON_SINUS, _USUAL_JITTER_S = 0.05, 0.05, 0.012
# What each further unit adds to the margin. Chosen with `evaluate robustness`.
_BY_LOST, _BY_NON_SINUS, _BY_JITTER_S = 1.0, 1.5, 30.0


def fault_margin(scored: Sequence[Minute]) -> float:
    """A factor on the bound for apnea, and a divisor of that for normal. 1 for a clean night."""
    lost = 1 - fmean([minute.present_share for minute in scored] or [1])
    return (
        1
        + _BY_LOST * max(lost - _USUAL_LOST, 0)
        + _BY_NON_SINUS * max(non_sinus_share(scored) - _USUAL_NON_SINUS, 0)
        + _BY_JITTER_S * max(jitter_s(scored) - _USUAL_JITTER_S, 0)
    )


def non_sinus_share(scored: Sequence[Minute]) -> float:
    return fmean([each for m in scored if (each := m.evidence.non_sinus) is not None] or [0])


def jitter_s(scored: Sequence[Minute]) -> float:
    return median([each for m in scored if (each := m.evidence.jitter_s) is not None] or [0])
