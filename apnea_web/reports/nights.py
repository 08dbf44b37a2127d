"""The nights that stand beside a result: those of one Holter, and the patient's others."""

from collections.abc import Sequence
from typing import NamedTuple

from analysis.scoring import NightResult, Result, may_be_higher
from apnea_web.dates import format_date
from apnea_web.reports.clock import NightClock, format_duration
from apnea_web.studies.verdict import HEADLINES
from apnea_web.studies.verdict.other_nights import PatientNight
from apnea_web.studies.verdict.words import ahi_words


class NightRow(NamedTuple):
    when: str
    #: A decision's code.
    conclusion: str
    headline: str
    details: str
    #: Empty for a night of the same recording.
    study_id: str = ""

    @property
    def line(self) -> str:
        return ". ".join(filter(None, (self.headline, self.details))) + "."


class NightGroup(NamedTuple):
    title: str
    rows: list[NightRow]


def holter_nights(result: Result) -> list[NightRow]:
    """Empty unless the recording has several."""
    clock = NightClock.of(result)
    return [
        NightRow(
            clock.between(night.window.start_s, night.window.end_s),
            night.decision,
            HEADLINES[night.decision],
            _holter_details(night),
        )
        for night in result.nights
    ]


def _holter_details(night: NightResult) -> str:
    _, ahi = ahi_words(night.ahi, may_be_higher=may_be_higher(night.reasons))
    why = [reason.title for reason in night.reasons if night.decision == "inconclusive"]
    sleep = night.sleep_minutes
    parts = [
        *why,
        ahi and f"AHI {ahi}",
        "" if night.odi_4 is None else f"ODI 4% {night.odi_4:.1f}",
        "" if sleep is None else f"About {format_duration(sleep)} of sleep",
    ]
    return ". ".join(filter(None, parts))


def night_groups(
    untreated: Sequence[PatientNight], treated: Sequence[PatientNight]
) -> list[NightGroup]:
    """Treated nights stand apart, as they do not show the untreated state."""
    groups = {"Other nights": untreated, "Other nights, on treatment": treated}
    return [
        NightGroup(title, list(map(_row, nights))) for title, nights in groups.items() if nights
    ]


def _row(night: PatientNight) -> NightRow:
    verdict, day = night.verdict, format_date(night.day)
    parts = [
        f"AHI {verdict.ahi_text}" if verdict.ahi_text and not verdict.is_overruled else "",
        "For research only" if verdict.research_model else "",
        "Signed" if verdict.signed_conclusion else "Not signed",
    ]
    return NightRow(
        day if night.is_dated else f"Undated, uploaded {day}",
        verdict.conclusion,
        verdict.headline,
        ". ".join(filter(None, parts)),
        night.study_id,
    )
