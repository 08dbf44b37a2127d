"""A result in words: the one source for the page, the PDF and the command line."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from analysis.scoring import SEVERITY_BOUNDS, UNSCORED_REASONS, Result
from analysis.scoring.calibration import ENOUGH_MINUTES
from analysis.settings import METHOD_TABLES
from apnea_web.reports.clock import format_duration

HEADLINES = {
    "apnea": "Sleep apnea likely",
    "normal": "Normal screening",
    "inconclusive": "Inconclusive",
}
NOT_A_DEVICE = "Apnea Web is a screening aid, not a certified medical device."
NOT_RULED_OUT = "A negative screening does not rule out sleep apnea."
SIMULATED = "Simulated night: this is no patient's recording, and says nothing about accuracy."
LIMITS = (
    "Apnea is inferred from the heart's response to it; airflow, effort, oxygen and sleep are not "
    "measured. The method cannot tell obstructive from central events, and can miss hypopneas, "
    "most of all where the heart's response is blunted. Leg movements and other arousals can "
    "imitate apnea. It does not apply to children, or to a paced, fibrillating or transplanted "
    "heart."
)
_ADVICE = {
    "apnea": "Confirm with polysomnography or a home sleep apnea test.",
    "normal": f"{NOT_RULED_OUT} Test further if symptoms suggest it.",
    "inconclusive": "This is not a normal result. If apnea is suspected, test by another method.",
}
# The four bands of the severity scale are drawn equally wide.
_SCALE_AHI = (0, *SEVERITY_BOUNDS, 90)
_BAND_NAMES = ("Normal", "Mild", "Moderate", "Severe")


class Figure(NamedTuple):
    title: str
    value: str
    detail: str


@dataclass(frozen=True)
class Summary:
    decision: str
    headline: str
    reasons: list[str]
    advice: str
    cautions: list[str]
    ahi: str
    ahi_detail: str
    #: Of the estimate and its interval along the severity scale, in percent; None if unknown.
    scale: dict[str, float] | None
    bands: list[dict[str, str]]
    figures: list[Figure]
    adequacy: str


def summarise(result: Result) -> Summary:
    ahi, rate, per_hour = result.ahi, result.heart_rate_bpm, result.apnea_minutes_per_hour
    apnea_minutes = sum(minute.label == "apnea" for minute in result.minutes)
    scale, ahi_detail = None, "Cannot be estimated"
    if ahi.estimate is not None and ahi.low is not None and ahi.high is not None:
        values = [ahi.estimate, ahi.low, ahi.high]
        at, low, high = np.interp(values, _SCALE_AHI, range(0, 101, 25)).tolist()
        scale = {"at": round(at, 1), "low": round(low, 1), "width": round(high - low, 1)}
        ahi_detail = f"90% interval {ahi.low:.0f} to {ahi.high:.0f}"
        if result.decision == "inconclusive":
            ahi_detail += " · not reliable for this night"
        elif result.severity != "none":
            ahi_detail = f"{str(result.severity).capitalize()} · {ahi_detail}"
    return Summary(
        decision=result.decision,
        headline=HEADLINES[result.decision],
        reasons=[reason.text for reason in result.reasons],
        advice=_ADVICE[result.decision],
        cautions=[caution.text for caution in result.cautions],
        ahi=_number(ahi.estimate, ".1f"),
        ahi_detail=ahi_detail,
        scale=scale,
        bands=[
            {"name": name, "from": str(low)}
            for name, (low, _) in zip(_BAND_NAMES, pairwise(_SCALE_AHI), strict=True)
        ],
        figures=[
            Figure(
                "Apnea minutes per hour",
                _number(per_hour, ".1f"),
                f"{apnea_minutes} min in all",
            ),
            Figure(
                "Time analysed",
                format_duration(result.scored_minutes),
                f"of {format_duration(result.duration_s / 60)} recorded",
            ),
            Figure(
                "Mean heart rate",
                f"{rate.mean:.0f} bpm" if rate.mean else "–",
                f"lowest {_number(rate.lowest, '.0f')}, highest {_number(rate.highest, '.0f')}",
            ),
            Figure("Signal quality", _quality(result), f"{result.usable_fraction:.0%} usable"),
        ],
        adequacy=_adequacy(result),
    )


def describe_source(result: Result) -> str:
    source = result.provenance["input"]
    if not source["has_ecg"]:
        return f"{source['format']}, without the ECG"
    return f"{source['format']}, lead “{source['channel']}” at {source['fs']:g} Hz"


def describe_method(result: Result) -> str:
    provenance: dict[str, Any] = result.provenance

    def title(stage: str) -> str:
        name = provenance["settings"][stage]
        return dict(METHOD_TABLES[stage].choices).get(name, name)

    steps = [f"Breathing: {title('edr')}."]
    if provenance["input"]["has_ecg"]:
        steps[:0] = [f"Baseline: {title('baseline')}.", f"Beats: {title('detector')}."]
    return " ".join([*steps, f"Minutes: {provenance['model']['title']}."])


def _number(value: float | None, pattern: str) -> str:
    return "–" if value is None else format(value, pattern)


def _quality(result: Result) -> str:
    usable = result.usable_fraction
    return "Good" if usable >= 0.9 else "Fair" if usable >= 0.7 else "Poor"


def _adequacy(result: Result) -> str:
    enough = result.scored_minutes >= ENOUGH_MINUTES
    verdict = "Adequate: 4 hours or more" if enough else "Not adequate: less than 4 hours"
    lost = Counter(minute.unscored_reason for minute in result.minutes if minute.unscored_reason)
    causes = ", ".join(
        f"{UNSCORED_REASONS[code].lower()} {format_duration(count)}"
        for code, count in lost.most_common()
    )
    return f"{verdict} could be scored." + (f" Unscored: {causes}." if causes else "")
