"""What a study concludes, and which figures may be shown. Pages, lists, the PDF, the exports and
the command line only present a ``Verdict``. Needs neither Django nor a database."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from analysis.notes import Note
from analysis.scoring import CONDITIONS, SEVERITY_BOUNDS, Ahi, Result
from apnea_web.dates import format_date

HEADLINES = {
    "apnea": "Sleep apnea likely",
    "normal": "Normal screening",
    "inconclusive": "Inconclusive",
}
NOT_RULED_OUT = "A negative screening does not rule out sleep apnea."
ADULT_AGE_YEARS = 18
#: From here, the Epworth score counts as excessive daytime sleepiness.
SLEEPY_EPWORTH = 11
_LEAST_BREATHING_CONFIDENCE = 0.5

# Reasons for which the method does not apply, each in the few words that a list has room for.
_OBSTACLES = {
    **{code: each.title for code, each in CONDITIONS.items() if each.invalidates},
    "irregular-rhythm": "Irregular rhythm",
    "fixed-rate": "Fixed heart rate",
    "too-little-signal": "Too little signal",
    "little-sleep": "Too little sleep",
    "no-sleep-window": "No night marked",
}
# Reasons for which apnea could have gone unseen, so that an estimate may be too low.
_BLIND_SPOTS = {
    "much-unscored": "Much is unscored",
    "blunted-response": "Blunted heart rate",
    "many-odd-beats": "Many odd beats",
    "frequent-desaturations": "Frequent desaturations",
    "hypoxaemia": "Long hypoxaemia",
}
_SHORT_REASONS = {
    **_OBSTACLES,
    **_BLIND_SPOTS,
    "borderline": "Borderline",
    "uncalibrated-model": "Uncalibrated model",
}
_SEVERITIES = ("none", "mild", "moderate", "severe")
_ADVICE = {
    "apnea": "Confirm with polysomnography or a home sleep apnea test.",
    "normal": f"{NOT_RULED_OUT} Test further if symptoms suggest it.",
    "inconclusive": "This is not a normal result. If apnea is suspected, test by another method.",
}


@dataclass(frozen=True, kw_only=True)
class Verdict:
    #: The software's, after any corrections. Empty without a result.
    decision: str = ""
    reasons: tuple[Note, ...] = ()
    #: Empty where the method does not apply.
    ahi: Ahi = field(default_factory=Ahi)
    #: The name of the model, if it is a paper's.
    research_model: str = ""
    is_corrected: bool = False
    #: The physician's, while a signed report stands.
    signed_conclusion: str = ""
    epworth: int | None = None
    on_treatment: bool = False
    is_voided: bool = False

    @classmethod
    def of(cls, result: Result, **circumstances: Any) -> "Verdict":
        """``circumstances`` are the fields that a result cannot know."""
        model = result.provenance["model"]
        verdict = cls(
            decision=result.decision,
            reasons=result.reasons,
            ahi=shown(result).ahi,
            research_model=model["name"] if is_research(model["method"]) else "",
            **circumstances,
        )
        return cls(is_voided=True) if verdict.is_voided else verdict

    @property
    def conclusion(self) -> str:
        """What leads everywhere. Empty without a result, and for a voided study."""
        return "" if self.is_voided else self.signed_conclusion or self.decision

    @property
    def headline(self) -> str:
        if not self.conclusion:
            return "Voided" if self.is_voided else "No result"
        return HEADLINES[self.conclusion] + (", on treatment" if self.on_treatment else "")

    @property
    def basis(self) -> str:
        """Whose word the conclusion is."""
        return "Physician's conclusion" if self.signed_conclusion else self.decision_title

    @property
    def decision_title(self) -> str:
        return "Automatic result, corrected" if self.is_corrected else "Automatic result"

    @property
    def decision_headline(self) -> str:
        return HEADLINES.get(self.decision, "")

    @property
    def is_overruled(self) -> bool:
        return self.signed_conclusion not in ("", self.decision)

    @property
    def applies(self) -> bool:
        """Whether the heart could show apnea in this patient and night."""
        return not any(reason.code in _OBSTACLES for reason in self.reasons)

    @property
    def why_inconclusive(self) -> str:
        """In a few words. Empty for another decision."""
        if self.decision != "inconclusive":
            return ""
        short = [
            _SHORT_REASONS.get(reason.code, reason.code.replace("-", " "))
            for reason in self.reasons
        ]
        return ", ".join(short).capitalize()

    @property
    def interval(self) -> tuple[int, int] | None:
        """The AHI's 90% interval, in whole numbers."""
        if self.ahi.low is None or self.ahi.high is None:
            return None
        return whole(self.ahi.low), whole(self.ahi.high)

    @property
    def point(self) -> float | None:
        """The estimate, where a plot may mark it. Under 5 it reassures: only "normal" may."""
        estimate = self.ahi.estimate
        is_low = estimate is not None and estimate < SEVERITY_BOUNDS[0]
        return None if is_low and self.decision != "normal" else estimate

    @property
    def ahi_value(self) -> str:
        """Such as "about 12", "under 5", or the interval alone. Empty without an AHI."""
        if self.interval is None:
            return ""
        if self.point is None:
            return "{} to {}".format(*self.interval)
        bound = SEVERITY_BOUNDS[0]
        return f"under {bound}" if self.point < bound else f"about {whole(self.point)}"

    @property
    def severity_span(self) -> str:
        """The severities that the interval reaches. Empty for a normal decision."""
        if self.interval is None or self.decision == "normal":
            return ""
        codes = {reason.code for reason in self.reasons}
        # Where the oximeter alone shows apnea, the estimate has missed it.
        if codes & _BLIND_SPOTS.keys() or codes == {"desaturations"}:
            return "may be higher"
        low, high = (_SEVERITIES[bisect_right(SEVERITY_BOUNDS, end)] for end in self.interval)
        return low if low == high else f"{low} to {high}"

    @property
    def ahi_text(self) -> str:
        """Such as "about 12, mild to severe". Empty without an AHI."""
        return ", ".join(filter(None, (self.ahi_value, self.severity_span)))

    @property
    def is_sleepy(self) -> bool:
        return (self.epworth or 0) >= SLEEPY_EPWORTH

    @property
    def automatic_text(self) -> str:
        """The decision and its AHI in one line."""
        return self.decision_headline + (f", AHI {self.ahi_text}" if self.ahi_text else "")

    @property
    def advice(self) -> str:
        if not self.conclusion:
            return ""
        advice = _ADVICE[self.conclusion]
        if self.conclusion == "normal" and self.is_sleepy:
            advice = (
                f"The patient is sleepy (Epworth {self.epworth}), so a sleep test is advised all "
                f"the same: polysomnography or a home sleep apnea test. {NOT_RULED_OUT}"
            )
        if self.on_treatment:
            advice += (
                " The night was recorded on treatment: it does not show the untreated state, and "
                "is no reason to stop."
            )
        return advice

    @property
    def research_notice(self) -> str:
        if not self.research_model:
            return ""
        return (
            f"For research only. The model “{self.research_model}” reproduces a paper, and can "
            "call a healthy night apnea. Base no clinical decision on it."
        )

    def to_dict(self) -> dict[str, Any]:
        """Public, in the API and the exports: add keys, and never rename or remove one."""
        return {
            "conclusion": self.conclusion or None,
            "concluded_by": "physician" if self.signed_conclusion else "software",
            "automatic_decision": self.decision or None,
            "corrected": self.is_corrected,
            "research_only": bool(self.research_model),
            "headline": self.headline,
            "ahi_text": self.ahi_text or None,
            "advice": self.advice or None,
        }


def shown(result: Result) -> Result:
    """Without an AHI and a severity where the method does not apply, whatever was stored."""
    applies = Verdict(reasons=result.reasons).applies
    return result if applies else replace(result, ahi=Ahi(), severity=None)


def shown_breathing_rates(result: Result) -> list[float | None]:
    """For each minute. None where it is unsure, and throughout a list of beats."""
    has_ecg = result.provenance["input"]["has_ecg"]
    return [
        minute.breaths_per_minute
        if has_ecg and (minute.breathing_confidence or 0) >= _LEAST_BREATHING_CONFIDENCE
        else None
        for minute in result.minutes
    ]


def shown_sleep(result: Result) -> list[float | None]:
    """Each minute's probability of sleep. None throughout where the heart does not tell it."""
    is_told = result.sleep is not None and result.sleep.minutes is not None
    return [minute.asleep if is_told else None for minute in result.minutes]


def is_research(method: str) -> bool:
    """Whether a model of this method reproduces a paper."""
    return method != "default"


def whole(value: float) -> int:
    """Halves go up, as a reader expects; ``round`` and ``format`` take them to the even side."""
    return math.floor(value + 0.5)


def is_possible_date(recorded_on: date, *, born: date | None, received_on: date) -> bool:
    """False for a device's wrong clock. A day's grace allows for time zones."""
    return (recorded_on - received_on).days <= 1 and (born is None or recorded_on >= born)


def wrong_clock_warning(recorded_on: date | None, born: date | None, received_on: date) -> str:
    """Empty where the recording's date may be right."""
    if recorded_on is None or is_possible_date(recorded_on, born=born, received_on=received_on):
        return ""
    fault = "in the future" if recorded_on > received_on else "before the patient's birth"
    age = f" The patient's age is taken on {format_date(received_on)}." if born else ""
    return (
        f"The recording is dated {format_date(recorded_on)}, {fault}, so the device's clock was "
        f"wrong, and its times of day may be too.{age}"
    )


def age_at_recording(born: date, recorded_on: date | None, received_on: date) -> int:
    """In years. Where the recording's date cannot be right, the day it was received counts."""
    day = received_on
    if recorded_on and is_possible_date(recorded_on, born=born, received_on=received_on):
        day = min(recorded_on, received_on)
    return day.year - born.year - ((day.month, day.day) < (born.month, born.day))
