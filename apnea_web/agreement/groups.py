"""Nights that were scored alike, and what a reader must know of them."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from uuid import UUID

from analysis.evaluation.agreement.figures import Pair
from analysis.evaluation.agreement.tables import too_few
from apnea_web.agreement.compared import ComparedNight, once_each

_SIGNAL_TITLES = {"beats": "beats", "spo2": "SpO2", "edr": "EDR"}


@dataclass(frozen=True)
class Group:
    """Of one model's file and one calibration, and either all simulated or all real."""

    nights: list[ComparedNight]
    #: Empty where the group holds several sets.
    signals: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return hashlib.sha256(repr((_kind(self.first), self.signals)).encode()).hexdigest()[:12]

    @property
    def first(self) -> ComparedNight:
        return self.nights[0]

    @property
    def title(self) -> str:
        first = self.first
        parts = [
            "Simulated nights" * first.study.is_simulated,
            f"Model “{first.model_name}” ({first.model_sha256[:7]})",
            describe_signals(self.signals) or "any signals",
            first.calibration and f"calibration: {first.calibration}",
        ]
        return " · ".join(filter(None, parts))

    @cached_property
    def counted(self) -> list[ComparedNight]:
        return once_each(self.nights)

    @cached_property
    def counted_ids(self) -> set[UUID]:
        return {night.study.pk for night in self.counted}

    @property
    def pairs(self) -> list[Pair]:
        return [night.pair for night in self.counted]

    @cached_property
    def missed(self) -> list[ComparedNight]:
        """Of all nights, a person's later ones too. The worst first."""
        return _worst_first([night for night in self.nights if night.pair.is_missed])

    @cached_property
    def undecided(self) -> list[ComparedNight]:
        return _worst_first([night for night in self.nights if night.pair.is_ill_and_undecided])

    @property
    def extent(self) -> str:
        people, further = len(self.counted), len(self.nights) - len(self.counted)
        text = (
            f"{people} {'person' if people == 1 else 'people'}. The automatic result is compared, "
            "without any reviewer's corrections or physician's conclusion."
        )
        if further:
            text += (
                " Each person counts once, by their first untreated night, which leaves "
                f"{further} of the {len(self.nights)} nights out of the figures."
            )
        return text

    @property
    def warnings(self) -> list[str]:
        return list(filter(None, self._warnings()))

    def _warnings(self) -> Iterator[str]:
        if self.first.study.is_simulated:
            yield "These nights are simulated. They say nothing about accuracy."
        yield self.first.verdict.research_notice
        if seen := sum(night.is_trained_on for night in self.counted):
            yield (
                f"The model was trained on {seen} of these {len(self.counted)} nights, going by "
                "their files' names. The figures overstate its accuracy."
            )
        if doubtful := sum(night.is_doubtful for night in self.counted):
            yield (
                f"The laboratory's scoring has a warning in {doubtful} of these nights, so its AHI "
                "may be wrong. Open each such study to read it."
            )
        if self.first.calibration:
            yield (
                "Some of these nights may have been used to fit this calibration. If so, the "
                "figures overstate its accuracy."
            )
        yield too_few(self.pairs)


def group_nights(nights: Sequence[ComparedNight]) -> list[Group]:
    """First the real nights of the clinical model that was used last."""
    kinds = defaultdict(list)
    for night in nights:
        kinds[_kind(night)].append(night)
    groups = []
    for alike in sorted(kinds.values(), key=_rank):
        whole, sets = Group(alike), sorted({night.signals for night in alike})
        groups += [whole] * (len(sets) > 1)
        for signals in sets:
            own = [night for night in alike if night.signals == signals]
            groups.append(replace(whole, nights=own, signals=signals))
    return groups


def describe_signals(signals: Sequence[str]) -> str:
    return " + ".join(_SIGNAL_TITLES.get(name, name) for name in signals)


def _kind(night: ComparedNight) -> tuple[object, ...]:
    return night.study.is_simulated, night.model_name, night.model_sha256, night.calibration


def _rank(nights: Sequence[ComparedNight]) -> tuple[bool, bool, int]:
    newest = max(night.study.current_analysis_id or 0 for night in nights)
    return nights[0].study.is_simulated, bool(nights[0].verdict.research_model), -newest


def _worst_first(nights: Sequence[ComparedNight]) -> list[ComparedNight]:
    return sorted(nights, key=lambda night: -night.laboratory_ahi)
