from dataclasses import asdict, replace

import pytest

from analysis.scoring import CONDITIONS, Minute, Review, rescore, score_night
from analysis.scoring.calibration import Calibration

CALIBRATION = Calibration(
    floor=0.05,
    events_per_hour=100,
    exponent=1,
    below=1,
    above=2,
    normal_below=0.09,
    least_swing=0.01,
)
EVIDENCE = {"swing": 0.03, "non_sinus": 0.0, "asleep": 0.9}


def night(probability=0.05, count=400, unscored=0, calibration=CALIBRATION, **evidence):
    minute = Minute(
        start_s=0,
        label="apnea" if probability > 0.5 else "normal",
        probability=probability,
        heart_rate_bpm=60,
        evidence=EVIDENCE | evidence,
    )
    lost = Minute(start_s=0, label="unscored", probability=None, unscored_reason="no-signal")
    minutes = [minute] * count + [lost] * unscored
    return score_night(
        [replace(each, start_s=60 * index) for index, each in enumerate(minutes)],
        duration_s=60 * len(minutes),
        notes=(),
        provenance={"calibration": calibration and asdict(calibration)},
    )


def test_the_estimate_and_its_interval_by_hand():
    result = night(0.29)
    assert asdict(result.ahi) == {"estimate": 24, "low": 15, "high": 48}
    assert (result.decision, result.severity) == ("apnea", "moderate")


def test_clearly_low_evidence_is_normal():
    assert (night().decision, night().severity) == ("normal", "none")


@pytest.mark.parametrize(
    ("code", "doubt"),
    [
        ("borderline", {"probability": 0.095}),
        ("too-little-signal", {"count": 239}),
        ("much-unscored", {"unscored": 120}),
        ("no-sleep-window", {"count": 1400}),
        ("blunted-response", {"swing": 0.005}),
        ("many-odd-beats", {"non_sinus": 0.15}),
        ("little-sleep", {"asleep": 0.1}),
        ("uncalibrated-model", {"calibration": None}),
    ],
)
def test_any_one_doubt_rules_out_normal(code, doubt):
    result = night(**doubt)
    assert (result.decision, [reason.code for reason in result.reasons]) == ("inconclusive", [code])
    assert result.severity is None


@pytest.mark.parametrize("code", CONDITIONS)
def test_a_condition_invalidates_or_cautions(code):
    result = rescore(night(), Review(conditions=frozenset([code])))
    if code in ("pacemaker", "atrial-fibrillation", "heart-transplant", "under-18"):
        assert (result.decision, result.reasons[0].code) == ("inconclusive", code)
    else:
        assert (result.decision, result.cautions[0].code) == ("normal", code)


def test_a_reviewer_cannot_make_a_minute_without_signal_normal():
    automatic = night(count=100, unscored=300)
    reviewed = rescore(automatic, Review(labels=dict.fromkeys(range(400), "normal")))
    assert (reviewed.scored_minutes, reviewed.decision) == (100, "inconclusive")
