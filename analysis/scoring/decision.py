"""Apnea, normal or inconclusive, and why. A false "normal" is the worst fault, so it has to pass
every check, and whatever is in doubt is inconclusive."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from analysis.classifiers.network.nights import LONGEST_NIGHT_MINUTES
from analysis.notes import Note
from analysis.scoring.calibration import Calibration, burden, evidence, swing
from analysis.scoring.findings import Findings
from analysis.scoring.obstacles import hours_and_minutes
from analysis.scoring.oxygen import oxygen_doubts, oxygen_shows_apnea
from analysis.scoring.result import Decision

#: The lowest AHI that is sleep apnea.
MILD_AHI = 5
# From 5 to here, an estimate is within its own error of a healthy night's.
_CLEAR_AHI = 10
_MOST_UNSCORED = 0.2
_MOST_NON_SINUS = 0.1
#: Apnea can keep to the last hours, and to REM sleep.
_SLEEP_TO_RULE_OUT_MINUTES = 180
# A restful day can look half asleep. So sleep must fill this share, unless there is a night of it.
_SLEEP_TO_RULE_OUT_SHARE, _AMPLE_SLEEP_MINUTES = 0.6, 300
# The same, for the sleep that the results and models of release 0.1.0 hold as evidence.
_COARSE_SLEEP_MINUTES = 120
#: The oximeter can do without the heart, but not without an adult who sleeps.
_OBSTACLES_TO_OXIMETRY = {"under-18", "little-sleep"}


def decide(findings: Findings, obstacles: Sequence[Note]) -> tuple[Decision, list[Note]]:
    by_oxygen = list(oxygen_shows_apnea(findings.oximetry))
    low_oxygen = list(oxygen_doubts(findings.oximetry))
    if obstacles:
        if by_oxygen and _OBSTACLES_TO_OXIMETRY.isdisjoint(note.code for note in obstacles):
            return "apnea", [*by_oxygen, *obstacles]
        return "inconclusive", [*obstacles, *low_oxygen]
    if signs := [*_heart_shows_apnea(findings), *by_oxygen]:
        return "apnea", signs
    if doubts := [*_doubts(findings), *low_oxygen]:
        return "inconclusive", doubts
    text = "The signs of apnea are as low as in healthy sleepers, in a recording able to show them."
    return "normal", [Note("low-estimate", text)]


def _heart_shows_apnea(findings: Findings) -> Iterator[Note]:
    calibration, estimate = findings.calibration, findings.ahi.estimate
    if calibration is None or estimate is None:
        if (per_hour := findings.apnea_minutes_per_hour or 0) >= MILD_AHI:
            yield Note("apnea-minutes", f"{per_hour:.1f} minutes an hour show apnea.")
    elif estimate >= _CLEAR_AHI and burden(findings.scored) >= calibration.apnea_from:
        with_spo2 = evidence(findings.scored, "by_heart")
        signals = "The heart rate and the SpO2 show" if with_spo2 else "The heart rate shows"
        text = f"{signals} the pattern of apnea, at an estimated AHI of {int(estimate + 0.5)}."
        yield Note("high-estimate", text)


def _doubts(findings: Findings) -> Iterator[Note]:
    calibration, scored = findings.calibration, findings.scored
    if calibration is None:
        text = "This model finds little apnea, but is not calibrated to rule it out."
        yield Note("uncalibrated-model", f"{text} Use the default.")
        return
    heart_below = calibration.heart_below
    if (
        max(findings.ahi.estimate or 0, findings.apnea_minutes_per_hour or 0) >= MILD_AHI
        or burden(scored) >= calibration.normal_below
    ):
        text = "The signs are too weak to show sleep apnea, and too strong to rule it out."
        yield Note("borderline", text)
    elif heart_below is not None and burden(scored, by_heart=True) >= heart_below:
        text = "The SpO2 shows no apnea, but the heart rate has faint signs of it"
        yield Note("borderline", f"{text}, and some patients do not desaturate.")
    yield from _blind_spots(findings, calibration)


def _blind_spots(findings: Findings, calibration: Calibration) -> Iterator[Note]:
    """Why apnea could have gone unseen."""
    scored, night = findings.scored, findings.night
    unscored = len(night) - len(scored)
    if unscored > _MOST_UNSCORED * len(night):
        text = f"{unscored / len(night):.0%} of the night is unscored, and could hold apnea."
        yield Note("much-unscored", text)
    if findings.longest_minutes > LONGEST_NIGHT_MINUTES:
        text = "The recording is longer than a night, and waking hours dilute the estimate."
        yield Note("no-sleep-window", f"{text} Set lights-off and lights-on.")
    if swing(scored) < calibration.least_swing:
        text = "The heart rate varies so little that it might not respond to apnea."
        yield Note("blunted-response", text)
    non_sinus = fmean(evidence(scored, "non_sinus") or [0])
    if non_sinus > _MOST_NON_SINUS:
        text = f"{non_sinus:.0%} of the beats are ectopic or misread, which can hide apnea."
        yield Note("many-odd-beats", text)
    slept, coarse = findings.slept_minutes, evidence(scored, "asleep")
    needed = min(_SLEEP_TO_RULE_OUT_SHARE * len(scored), _AMPLE_SLEEP_MINUTES)
    if slept is not None and slept < max(needed, _SLEEP_TO_RULE_OUT_MINUTES):
        yield Note(
            "little-sleep",
            f"The heart suggests about {hours_and_minutes(slept)} of sleep in "
            f"{hours_and_minutes(len(scored))}, which is too little to rule out apnea.",
        )
    if coarse and sum(coarse) < _COARSE_SLEEP_MINUTES:
        yield Note("little-sleep", "The heart rate suggests less than two hours of sleep.")
