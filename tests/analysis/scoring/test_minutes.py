from types import SimpleNamespace

import numpy as np
import pytest

from analysis.classifiers.prediction import Prediction
from analysis.oximetry import measure_oximetry
from analysis.scoring import Evidence, Minute, describe_minutes
from tests.analysis.scoring.nights import night


def one(**values):
    return {name: np.array([value]) for name, value in values.items()}


def described(prediction, spo2=None, has_signal=True, usable=True, **rhythm):
    (minute,) = describe_minutes(
        Prediction(**one(**prediction)),
        SimpleNamespace(
            **one(
                has_signal=has_signal,
                usable=usable,
                heart_rate_bpm=61.23,
                present_share=0.9876,
                score=0.987,
            )
        ),
        SimpleNamespace(
            **one(**{"irregular": False, "fixed_rate": False, "fast_rate": False} | rhythm)
        ),
        SimpleNamespace(**one(rate_per_minute=14.44, confidence_per_minute=0.765432)),
        None if spo2 is None else measure_oximetry(spo2),
    )
    return minute


def labelled(probability=0.87654, **others):
    prediction = {"by_heart": probability, "asleep": 0.91234, "swing": 0.012345}
    return night([described(prediction, **others)]).minutes[0]


def test_a_minute_holds_what_each_stage_found():
    assert labelled(spo2=np.repeat([95.26, 89, np.nan], 20)) == Minute(
        start_s=0,
        label="apnea",
        probability=0.8765,
        heart_rate_bpm=61.2,
        breaths_per_minute=14.4,
        breathing_confidence=0.77,
        signal_quality=0.99,
        asleep=0.912,
        spo2_mean=92.1,
        spo2_lowest=89,
        evidence=Evidence(
            by_heart=0.8765,
            sleep=0.912,
            swing=0.0123,
            spo2_valid_s=40,
            hypoxaemic_s=20,
            below_88_s=0,
            present=0.988,
        ),
    )
    assert labelled(0.2).label == "normal"


@pytest.mark.parametrize(
    ("reason", "fault"),
    [
        ("no-signal", {"has_signal": False, "usable": False}),
        ("poor-signal", {"usable": False}),
        ("poor-signal", {"probability": np.nan}),
        ("irregular-rhythm", {"irregular": True}),
        ("fixed-rate", {"fixed_rate": True}),
        ("fast-rate", {"fast_rate": True}),
    ],
)
def test_a_minute_that_cannot_show_apnea_is_unscored(reason, fault):
    minute = labelled(**fault)
    assert (minute.label, minute.unscored_reason) == ("unscored", reason)
    assert (minute.probability, minute.asleep) == (None, None)
    assert (minute.breaths_per_minute is None) == ("usable" in fault)
    assert (minute.breathing_confidence is None) == ("usable" in fault)


def test_a_last_partial_minute_and_a_model_without_sleep():
    two, no = np.full(2, 0.25), np.zeros(2, dtype=bool)
    _, last = describe_minutes(
        Prediction(by_heart=two),
        SimpleNamespace(
            has_signal=~no, usable=~no, heart_rate_bpm=two, present_share=two, score=two
        ),
        SimpleNamespace(irregular=no, fixed_rate=no, fast_rate=no),
        SimpleNamespace(rate_per_minute=two[:1], confidence_per_minute=two[:1]),
    )
    assert (last.start_s, last.evidence.sleep, last.breaths_per_minute) == (60, None, None)


def test_a_minute_keeps_every_reading_and_every_fault_that_scoring_needs():
    found = {"by_heart": 0.1, "with_spo2": 0.23456, "by_spo2": 0.34567, "coarse_asleep": 0.45678}
    found |= {"non_sinus": 0.05678, "jitter_s": 0.01234}
    evidence = described(found, np.tile([96.0, 94], 30)).evidence
    assert (evidence.with_spo2, evidence.by_spo2, evidence.asleep) == (0.2346, 0.3457, 0.4568)
    assert (evidence.non_sinus, evidence.jitter_s, evidence.spo2_step) == (0.0568, 0.0123, 2)


def test_without_a_heart_the_quality_is_the_oximeters():
    assert described({"by_spo2": 0.5}, np.repeat([96, np.nan], [40, 20])).signal_quality == 0.67
