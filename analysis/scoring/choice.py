"""Judges a night by each reading that its minutes hold, and chooses among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.events import Event
from analysis.scoring.analysed import AnalysedNight
from analysis.scoring.calibration import Calibration, burden
from analysis.scoring.decision import decide, leaves_room_for_oximetry
from analysis.scoring.figures import Ahi, Decision, Window
from analysis.scoring.lights import is_within
from analysis.scoring.marks import reviewed_minute
from analysis.scoring.measures import NightMeasures, measure_night
from analysis.scoring.obstacles import heart_obstacles, obstacles, obstacles_without_a_heart
from analysis.scoring.oxygen import ADEQUATE_COVERAGE, desaturates_often, has_enough_spo2
from analysis.scoring.readings import Reading
from analysis.scoring.reasons import Reason, withholds_ahi
from analysis.scoring.review import Review
from analysis.scoring.sleep import sleep_time_minutes

#: Where the heart is sound but short, the SpO2 must label this many times its minutes.
_LEAST_GAIN_BY_SPO2 = 1.25
#: Under this share of the night the SpO2 has gaps, in which the heart alone labels the minutes.
_WHOLE_SPO2_COVERAGE = 0.95
#: A flat SpO2 speaks against the heart only if its minutes have this share of the night's burden.
_LEAST_WITNESSED_SHARE = 0.5
_DISAGREEMENT = Reason(
    "signals-disagree",
    "The heart and the oximeter disagree: the heart rate shows the pattern of apnea, and the SpO2 "
    "does not. That happens in apnea without desaturations, and also in restless healthy sleepers.",
)


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """What one reading makes of the minutes between the lights."""

    #: The key of the reading's calibration.
    signals: str
    measures: NightMeasures
    #: Why the heart cannot tell.
    obstacles: Sequence[Reason]
    decision: Decision
    reasons: tuple[Reason, ...]
    #: Whether it is the heart's, chosen over that of both signals.
    heart_preferred: bool = False

    @property
    def ahi(self) -> Ahi:
        return Ahi() if withholds_ahi(self.reasons) else self.measures.ahi

    @property
    def sleep_minutes(self) -> int | None:
        if any(heart_obstacles(self.measures)):
            return None
        return sleep_time_minutes(self.measures.night, self.measures.scored)


def judge_night(
    analysed: AnalysedNight, windows: Sequence[Window], events: Sequence[Event], review: Review
) -> Judgement:
    """``events`` are those that stand after the review."""
    provenance = analysed.provenance
    offered = {Reading.of(signals): signals for signals in provenance.calibrations}
    night = [minute for minute in analysed.minutes if is_within(minute.start_s, windows)]

    def measure(reading: Reading) -> NightMeasures:
        minutes = [reviewed_minute(minute, reading, review) for minute in night]
        calibration = provenance.calibrations[offered[reading]]
        conditions = review.conditions | provenance.input.conditions
        return measure_night(minutes, windows, events, reading, calibration, conditions)

    def judge(measures: NightMeasures, in_the_way: Sequence[Reason]) -> Judgement:
        decision, reasons = decide(measures, in_the_way)
        return Judgement(
            signals=offered[measures.reading],
            measures=measures,
            obstacles=in_the_way,
            decision=decision,
            reasons=tuple(reasons),
        )

    of_heart = [measure(reading) for reading in offered if reading is not Reading.BY_SPO2]
    if not of_heart:
        by_spo2 = measure(Reading.BY_SPO2)
        return judge(by_spo2, obstacles_without_a_heart(by_spo2))
    judged = {measures.reading: judge(measures, obstacles(measures)) for measures in of_heart}
    if len(judged) == 2:
        chosen = _with_or_without_spo2(judged[Reading.BY_HEART], judged[Reading.WITH_SPO2])
    else:
        # Release 0.2.0 made this choice once, and kept only the reading that it chose.
        (only,) = judged.values()
        chosen = replace(only, heart_preferred=provenance.heart_preferred)
    if Reading.BY_HEART in judged and _rests_on_gaps_in_flat_spo2(chosen, judged[Reading.BY_HEART]):
        return replace(chosen, decision="inconclusive", reasons=(_DISAGREEMENT,))
    if Reading.BY_SPO2 in offered and chosen.obstacles:
        by_spo2 = measure(Reading.BY_SPO2)
        if _spo2_stands_in(chosen, by_spo2):
            return judge(by_spo2, chosen.obstacles)
    return chosen


def _with_or_without_spo2(by_heart: Judgement, with_spo2: Judgement) -> Judgement:
    scored = with_spo2.measures.scored
    if sum(not minute.spo2_excluded for minute in scored) < ADEQUATE_COVERAGE * len(scored):
        return by_heart
    if by_heart.decision != "apnea" or by_heart.ahi.estimate is None:
        return with_spo2
    # Some patients do not desaturate, and some healthy hearts swing as if in apnea.
    if _is_beyond_healthy(by_heart.measures) and _spo2_shows_less(by_heart, with_spo2):
        return replace(by_heart, heart_preferred=True)
    if with_spo2.decision == "apnea":
        return with_spo2
    others = [r for r in with_spo2.reasons if r.code not in ("low-estimate", "borderline")]
    return replace(with_spo2, decision="inconclusive", reasons=(_DISAGREEMENT, *others))


def _rests_on_gaps_in_flat_spo2(chosen: Judgement, by_heart: Judgement) -> bool:
    oximetry = chosen.measures.oximetry
    return (
        chosen.decision == by_heart.decision == "apnea"
        and oximetry is not None
        and has_enough_spo2(oximetry)
        and (oximetry.coverage or 0) < _WHOLE_SPO2_COVERAGE
        and not desaturates_often(oximetry)
        and _spo2_saw_the_apnea(by_heart.measures)
        and not _is_beyond_healthy(by_heart.measures)
    )


def _spo2_saw_the_apnea(of_heart: NightMeasures) -> bool:
    witnessed = [m for m in of_heart.scored if m.evidence.spo2_valid_s and not m.spo2_excluded]
    return burden(witnessed) >= _LEAST_WITNESSED_SHARE * burden(of_heart.scored)


def _is_beyond_healthy(of_heart: NightMeasures) -> bool:
    bound = (of_heart.calibration or Calibration).beyond_healthy
    return burden(of_heart.scored) >= bound * of_heart.margins.for_apnea


def _spo2_shows_less(by_heart: Judgement, with_spo2: Judgement) -> bool:
    oximetry = with_spo2.measures.oximetry
    is_flat = oximetry is None or not desaturates_often(oximetry)
    is_lower = (with_spo2.ahi.estimate or 0) < (by_heart.ahi.estimate or 0)
    return with_spo2.decision != "apnea" or (is_flat and is_lower)


def _spo2_stands_in(of_heart: Judgement, by_spo2: NightMeasures) -> bool:
    trusted = 0 if any(heart_obstacles(of_heart.measures)) else len(of_heart.measures.scored)
    labels_more = len(by_spo2.scored) > _LEAST_GAIN_BY_SPO2 * trusted
    return labels_more and leaves_room_for_oximetry(of_heart.obstacles)
