"""Apnea, normal or inconclusive, and why. A false "normal" is the worst fault, so it has to pass
every check, and whatever is in doubt is inconclusive."""

from collections.abc import Iterator, Sequence

from analysis.classifiers.network.nights import LONGEST_NIGHT_MINUTES
from analysis.scoring.calibration import Calibration, burden, swing
from analysis.scoring.figures import MILD_AHI, Decision
from analysis.scoring.margins import coarse_spo2_margin, non_sinus_share
from analysis.scoring.measures import NightMeasures
from analysis.scoring.obstacles import ENOUGH_TO_RULE_IN_MINUTES
from analysis.scoring.oxygen import has_enough_spo2, oxygen_doubts, oxygen_shows_apnea
from analysis.scoring.readings import Reading
from analysis.scoring.reasons import Reason
from analysis.scoring.words import hours_and_minutes

# From 5 to here, an estimate is within its own error of a healthy night's.
_CLEAR_AHI = 10
_MOST_UNSCORED = 0.2
_MOST_NON_SINUS = 0.1
#: Apnea can keep to the last hours, and to REM sleep.
_SLEEP_TO_RULE_OUT_MINUTES = 180
#: With less, sleep must also fill the calibration's ``least_sleep_share``.
_AMPLE_SLEEP_MINUTES = 300
# The same, for the sleep that the results and models of release 0.1.0 hold as evidence.
_COARSE_SLEEP_MINUTES = 120
#: The oximeter can do without the heart, but not without an adult who sleeps.
_OBSTACLES_TO_OXIMETRY = {"under-18", "little-sleep"}


def decide(measures: NightMeasures, obstacles: Sequence[Reason]) -> tuple[Decision, list[Reason]]:
    by_oxygen = list(oxygen_shows_apnea(measures.oximetry, coarse_spo2_margin(measures.night)))
    low_oxygen = list(oxygen_doubts(measures.oximetry))
    if obstacles:
        signs = [*_spo2_shows_apnea(measures), *by_oxygen]
        if signs and leaves_room_for_oximetry(obstacles):
            return "apnea", [*signs, *map(_beside_the_oximeter, obstacles)]
        return "inconclusive", [*obstacles, *low_oxygen]
    if signs := [*_heart_shows_apnea(measures), *by_oxygen]:
        return "apnea", signs
    if doubts := [*_doubts(measures), *low_oxygen]:
        return "inconclusive", doubts
    text = (
        "The recording shows no sign of moderate or severe sleep apnea, and holds enough usable "
        "sleep to have shown it. Mild sleep apnea is not ruled out."
    )
    return "normal", [Reason("low-estimate", text)]


def leaves_room_for_oximetry(obstacles: Sequence[Reason]) -> bool:
    return _OBSTACLES_TO_OXIMETRY.isdisjoint(each.code for each in obstacles)


def _beside_the_oximeter(obstacle: Reason) -> Reason:
    """Once the oximeter has shown apnea, an obstacle only explains why there is no AHI."""
    if obstacle.code == "oximeter-alone":
        text = "Only an oximeter was recorded, so there is no AHI. The true AHI may exceed the ODI."
    elif obstacle.code == "too-little-signal":
        text = "The heartbeat signal is too short or too poor to estimate an AHI."
    elif obstacle.code == "lost-signal":
        text = "The heartbeat signal has too many gaps to estimate an AHI. Check the device."
    else:
        text = f"{obstacle.text} So there is no AHI, and the result rests on the oximeter."
    return Reason(obstacle.code, text)


def _spo2_shows_apnea(measures: NightMeasures) -> Iterator[Reason]:
    if (
        measures.reading is Reading.BY_SPO2
        and len(measures.scored) >= ENOUGH_TO_RULE_IN_MINUTES
        and has_enough_spo2(measures.oximetry)
        and _reaches_apnea_bound(measures)
    ):
        text = f"The SpO2 shows the pattern of apnea in {measures.apnea_minutes_per_hour:.0f}"
        yield Reason("spo2-pattern", f"{text} minutes of each hour.")


def _reaches_apnea_bound(measures: NightMeasures) -> bool:
    calibration, estimate = measures.calibration, measures.ahi.estimate
    if calibration is None or estimate is None:
        return False
    bound = calibration.apnea_from * measures.margins.for_apnea
    return estimate >= _CLEAR_AHI and burden(measures.scored) >= bound


def _heart_shows_apnea(measures: NightMeasures) -> Iterator[Reason]:
    estimate = measures.ahi.estimate
    if estimate is None:
        if (per_hour := measures.apnea_minutes_per_hour or 0) >= MILD_AHI:
            yield Reason("apnea-minutes", f"Apnea shows in {per_hour:.1f} minutes of each hour.")
    elif _reaches_apnea_bound(measures):
        with_spo2 = measures.reading is Reading.WITH_SPO2
        signals = "The heart rate and the SpO2 show" if with_spo2 else "The heart rate shows"
        text = f"{signals} the pattern of apnea, with an estimated AHI of {int(estimate + 0.5)}."
        yield Reason("high-estimate", text)


def _doubts(measures: NightMeasures) -> Iterator[Reason]:
    calibration, scored = measures.calibration, measures.scored
    if calibration is None:
        text = "This model finds little apnea, but is not calibrated to rule it out."
        yield Reason("uncalibrated-model", f"{text} Analyse the night with the default model.")
        return
    heart_below, margin = calibration.heart_below, measures.margins.for_normal
    if (
        max(measures.ahi.estimate or 0, measures.apnea_minutes_per_hour or 0) >= MILD_AHI
        or margin * burden(scored) >= calibration.normal_below
    ):
        text = (
            "There are some signs of sleep apnea: too few to confirm it, too many to rule it out."
        )
        yield Reason("borderline", text)
    elif heart_below is not None and margin * burden(scored, by_heart=True) >= heart_below:
        text = "The SpO2 shows no apnea, but the heart rate has faint signs of it."
        yield Reason("borderline", f"{text} Some patients with apnea do not desaturate.")
    yield from _blind_spots(measures, calibration)


def _blind_spots(measures: NightMeasures, calibration: Calibration) -> Iterator[Reason]:
    """Why apnea could have gone unseen."""
    scored, night = measures.scored, measures.night
    unscored = len(night) - len(scored)
    if unscored > _MOST_UNSCORED * len(night):
        text = f"{unscored / len(night):.0%} of the night could not be scored, and may hold apnea."
        yield Reason("much-unscored", text)
    if measures.longest_minutes > LONGEST_NIGHT_MINUTES:
        text = "The recording is longer than a night, and its waking hours would lower the AHI."
        yield Reason("no-sleep-window", f"{text} Set lights-off and lights-on.")
    if swing(scored) < calibration.least_swing:
        text = "The heart rate varies so little that apnea might not show in it."
        yield Reason("blunted-response", text)
    non_sinus = non_sinus_share(scored)
    if non_sinus > _MOST_NON_SINUS:
        text = f"{non_sinus:.0%} of the beats are ectopic or misread, which can hide apnea."
        yield Reason("many-odd-beats", text)
    slept = measures.slept_minutes
    coarse = [share for m in scored if (share := m.evidence.asleep) is not None]
    needed = min(calibration.least_sleep_share * len(scored), _AMPLE_SLEEP_MINUTES)
    if slept is not None and slept < max(needed, _SLEEP_TO_RULE_OUT_MINUTES):
        yield Reason(
            "little-sleep",
            f"The heart rate suggests {hours_and_minutes(slept)} of sleep in "
            f"{hours_and_minutes(len(scored))}, which is too little to rule out apnea.",
        )
    if coarse and sum(coarse) < _COARSE_SLEEP_MINUTES:
        yield Reason(
            "little-sleep",
            "The heart rate suggests under 2 hours of sleep, too little to rule out apnea.",
        )
