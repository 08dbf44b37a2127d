"""The figures of agreement. Their intervals hold only if each person has one night."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import NormalDist, fmean, stdev

from analysis.scoring import Ahi
from analysis.scoring.figures import MILD_AHI, severity_of
from analysis.scoring.fitting import ILL_FROM_AHI

_Z_95 = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Pair:
    """One night, as the laboratory and as the software found it."""

    laboratory_ahi: float
    decision: str
    ahi: Ahi

    @property
    def is_missed(self) -> bool:
        return self.decision == "normal" and self.laboratory_ahi >= MILD_AHI

    @property
    def is_ill_and_undecided(self) -> bool:
        return self.decision == "inconclusive" and self.laboratory_ahi >= ILL_FROM_AHI

    @property
    def is_false_alarm(self) -> bool:
        return self.decision == "apnea" and self.laboratory_ahi < MILD_AHI

    @property
    def grade(self) -> str:
        """A severity, "inconclusive", or "ungraded" for apnea that the oximeter alone showed."""
        if self.decision != "apnea":
            return "none" if self.decision == "normal" else "inconclusive"
        estimate = self.ahi.estimate or 0
        return severity_of(estimate) if estimate >= MILD_AHI else "ungraded"

    def reaches(self, cutoff: float) -> bool | None:
        """Whether we put the night at the cut-off or above. None where we do not say."""
        if self.grade == "inconclusive" or (self.grade == "ungraded" and cutoff > MILD_AHI):
            return None
        return self.decision == "apnea" and bool(max(self.ahi.estimate or 0, MILD_AHI) >= cutoff)


@dataclass(frozen=True)
class Share:
    count: int
    total: int

    @classmethod
    def of(cls, answers: Iterable[bool]) -> "Share":
        listed = list(answers)
        return cls(sum(listed), len(listed))

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, of 95%. It stays wide where all or none of a few nights are right."""
        total, square = self.total + _Z_95**2, _Z_95**2
        centre = (self.count + square / 2) / total
        spread = self.count * (self.total - self.count) / self.total + square / 4
        reach = _Z_95 * math.sqrt(spread) / total
        return max(centre - reach, 0), min(centre + reach, 1)


@dataclass(frozen=True, kw_only=True)
class AtCutoff:
    #: In these two, an inconclusive night counts as wrong.
    sensitivity: Share
    specificity: Share
    inconclusive: Share
    conclusive_sensitivity: Share
    conclusive_specificity: Share


@dataclass(frozen=True, kw_only=True)
class Errors:
    """Our estimate less the laboratory's AHI, after Bland and Altman, Lancet 327:307, 1986."""

    count: int
    mean_absolute: float
    bias: float
    #: Both of 95%, and None for a single night.
    bias_interval: tuple[float, float] | None
    limits: tuple[float, float] | None


def severity_counts(pairs: Sequence[Pair]) -> Counter[tuple[str, str]]:
    """By the laboratory's severity and our grade."""
    return Counter((severity_of(pair.laboratory_ahi), pair.grade) for pair in pairs)


def at_cutoff(pairs: Sequence[Pair], cutoff: float) -> AtCutoff:
    above = [pair.reaches(cutoff) for pair in pairs if pair.laboratory_ahi >= cutoff]
    below = [pair.reaches(cutoff) for pair in pairs if pair.laboratory_ahi < cutoff]
    return AtCutoff(
        sensitivity=Share.of(said is True for said in above),
        specificity=Share.of(said is False for said in below),
        inconclusive=Share.of(said is None for said in above + below),
        conclusive_sensitivity=Share.of(said for said in above if said is not None),
        conclusive_specificity=Share.of(not said for said in below if said is not None),
    )


def errors(pairs: Sequence[Pair]) -> Errors | None:
    """Of all nights with an estimate, the inconclusive too. None if there is none."""
    from scipy.special import stdtrit

    found = [p.ahi.estimate - p.laboratory_ahi for p in pairs if p.ahi.estimate is not None]
    if not found:
        return None
    bias, count = fmean(found), len(found)
    interval = limits = None
    if count > 1:
        spread = stdev(found)
        reach = float(stdtrit(count - 1, 0.975)) * spread / math.sqrt(count)
        interval = (bias - reach, bias + reach)
        limits = (bias - _Z_95 * spread, bias + _Z_95 * spread)
    return Errors(
        count=count,
        mean_absolute=fmean(map(abs, found)),
        bias=bias,
        bias_interval=interval,
        limits=limits,
    )


def coverage(pairs: Sequence[Pair]) -> Share:
    """How often our 90% interval holds the laboratory's AHI."""
    return Share.of(
        pair.ahi.low <= pair.laboratory_ahi <= pair.ahi.high
        for pair in pairs
        if pair.ahi.low is not None and pair.ahi.high is not None
    )
