"""Real nights as lossy devices record them."""

from dataclasses import replace

import numpy as np
import pytest

import analysis
from analysis.datasets.loading import load_nights
from analysis.evaluation.robustness import compare, list_faults, table_row
from analysis.evaluation.strap_days import run_day
from analysis.models import load_model
from analysis.simulation import faults
from analysis.training.network.ensemble import members_blind_to

FAULTS = {fault.title: fault for fault in list_faults(electrode_noise=np.zeros(1))}
MILD = ["7 s lost in every 33", "10% lost, 6 s at a time", "10 ms of jitter"]
HARSH = ["20 s lost in every 33", "50 ms of jitter"]
OTHERS = ["20% lost, 6 s at a time", "25 ms of jitter", "10% ectopic beats", "60% of the SpO2 lost"]


@pytest.fixture(scope="module")
def compared(shared_data):
    """A healthy and an ill night, by the members that never saw them."""
    nights = {night.record: night for night in load_nights(shared_data / "apnea-ecg")}
    chosen = [FAULTS[title] for title in (*MILD, *HARSH, *OTHERS)]
    return {
        decision: compare(
            nights[name], members_blind_to(load_model("default"), nights[name]), chosen
        )
        for decision, name in (("normal", "c01"), ("apnea", "a03"))
    }


@pytest.mark.parametrize("decision", ["normal", "apnea"])
def test_a_fault_may_cost_the_verdict_but_never_gives_the_opposite(compared, decision):
    assert {clean.result.decision for clean, _ in compared[decision].values()} == {decision}
    after = {title: spoilt.result.decision for title, (_, spoilt) in compared[decision].items()}
    assert {after[title] for title in MILD} == {decision}
    assert {after[title] for title in HARSH} == {"inconclusive"}
    assert {after[title] for title in OTHERS} <= {decision, "inconclusive"}


def test_the_table_counts_the_nights_that_a_fault_turned(compared):
    well, ill = (compared[decision][MILD[0]][0] for decision in ("normal", "apnea"))
    assert table_row("None", [(well, well), (ill, ill)])[1:5] == [2, "100%", "0 of 1", "0 of 1"]
    swapped = [(well, replace(well, result=ill.result)), (ill, replace(ill, result=well.result))]
    assert table_row("Swapped", swapped)[1:5] == [2, "0%", "1 of 1", "1 of 1"]


def test_more_loss_than_training_covered_is_named_with_what_to_do(shared_data):
    recording = analysis.read_recording(shared_data / "apnea-ecg/c05.hea")
    beats_s = faults.with_regular_gaps(recording.beats_s, np.random.default_rng(0), gap_s=14)
    result = analysis.analyze(replace(recording, beats_s=beats_s))
    (reason,) = result.reasons
    assert (result.decision, result.ahi.estimate, reason.code) == (
        "inconclusive",
        None,
        "lost-signal",
    )
    assert "check its contact" in reason.text


@pytest.mark.parametrize("user", [7, 9, 17])
def test_a_healthy_day_on_a_lossy_strap_is_normal_and_its_night_is_found(shared_data, user):
    result, error_minutes = run_day(
        shared_data / f"mmash/user_{user}/RR.csv", load_model("default")
    )
    assert result.decision == "normal"
    assert error_minutes <= 90
