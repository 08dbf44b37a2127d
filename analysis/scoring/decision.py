"""Apnea, normal or inconclusive, and why. A false "normal" is the worst fault, so it has to pass
every check, and whatever is in doubt is inconclusive."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from analysis.notes import Note
from analysis.scoring.calibration import ENOUGH_MINUTES, Calibration, burden, evidence, swing
from analysis.scoring.result import Ahi, Decision, Minute
from analysis.scoring.review import CONDITIONS

#: The lowest AHI that is sleep apnea.
MILD_AHI = 5
# From 5 to here, an estimate is within its own error of a healthy night's.
_CLEAR_AHI = 10
_MOST_UNREADABLE_RHYTHM = 0.3
_MOST_UNSCORED = 0.2
_MOST_NON_SINUS = 0.1
_LEAST_SLEEP_MINUTES = 120
_LONGEST_NIGHT_MINUTES = 13 * 60
_RHYTHM_TEXTS = {
    "irregular-rhythm": "The rhythm is irregular in {:.0%} of the night, as in atrial fibrillation "
    "or frequent ectopy. That hides the heart rate's response to apnea. Review the ECG.",
    "fixed-rate": "The heart rate is fixed in {:.0%} of the night, as with a pacemaker, and cannot "
    "respond to apnea.",
}


@dataclass(frozen=True, kw_only=True)
class Findings:
    #: Between lights-off and lights-on.
    night: Sequence[Minute]
    scored: Sequence[Minute]
    ahi: Ahi
    apnea_minutes_per_hour: float | None
    calibration: Calibration | None
    conditions: frozenset[str]


def decide(findings: Findings) -> tuple[Decision, list[Note]]:
    if obstacles := list(_obstacles(findings)):
        return "inconclusive", obstacles
    calibration, estimate = findings.calibration, findings.ahi.estimate
    per_hour = findings.apnea_minutes_per_hour or 0
    if calibration is None or estimate is None:
        if per_hour >= MILD_AHI:
            return "apnea", [Note("apnea-minutes", f"{per_hour:.1f} minutes an hour show apnea.")]
        text = (
            "This model finds little apnea, but is not calibrated to rule it out. Use the default."
        )
        return "inconclusive", [Note("uncalibrated-model", text)]

    if estimate >= _CLEAR_AHI:
        text = f"The heart rate shows the pattern of apnea, at an estimated AHI of {estimate:.0f}."
        return "apnea", [Note("high-estimate", text)]
    doubts = list(_blind_spots(findings, calibration))
    if max(estimate, per_hour) >= MILD_AHI or burden(findings.scored) >= calibration.normal_below:
        text = "The signs are too weak to show sleep apnea, and too strong to rule it out."
        doubts.insert(0, Note("borderline", text))
    if doubts:
        return "inconclusive", doubts
    text = "The signs of apnea are as low as in healthy sleepers, in a recording able to show them."
    return "normal", [Note("low-estimate", text)]


def _obstacles(findings: Findings) -> Iterator[Note]:
    """What rules out any decision."""
    for code, condition in CONDITIONS.items():
        if condition.invalidates and code in findings.conditions:
            yield Note(code, condition.text)
    unreadable = {
        code: sum(minute.unscored_reason == code for minute in findings.night)
        for code in _RHYTHM_TEXTS
    }
    total = sum(unreadable.values())
    share = total / max(total + len(findings.scored), 1)
    if share > _MOST_UNREADABLE_RHYTHM:
        code = max(unreadable, key=unreadable.__getitem__)
        yield Note(code, _RHYTHM_TEXTS[code].format(share))
    if len(findings.scored) < ENOUGH_MINUTES:
        hours, minutes = divmod(len(findings.scored), 60)
        text = f"Only {hours} h {minutes:02} min could be scored, and a decision needs 4 hours."
        yield Note("too-little-signal", text)


def _blind_spots(findings: Findings, calibration: Calibration) -> Iterator[Note]:
    """Why apnea could have gone unseen."""
    scored = findings.scored
    unscored = 1 - len(scored) / len(findings.night)
    if unscored > _MOST_UNSCORED:
        yield Note(
            "much-unscored", f"{unscored:.0%} of the night is unscored, and could hold apnea."
        )
    if len(scored) > _LONGEST_NIGHT_MINUTES:
        text = "The recording is longer than a night, and waking hours dilute the estimate."
        yield Note("no-sleep-window", f"{text} Set lights-off and lights-on.")
    if swing(scored) < calibration.least_swing:
        text = "The heart rate varies so little that it might not respond to apnea."
        yield Note("blunted-response", text)
    non_sinus = fmean(evidence(scored, "non_sinus") or [0])
    if non_sinus > _MOST_NON_SINUS:
        text = f"{non_sinus:.0%} of the beats are ectopic or misread, which can hide apnea."
        yield Note("many-odd-beats", text)
    asleep = evidence(scored, "asleep")
    if asleep and sum(asleep) < _LEAST_SLEEP_MINUTES:
        yield Note("little-sleep", "The heart rate suggests less than two hours of sleep.")
