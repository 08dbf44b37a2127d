"""Figures that must not reassure falsely, or contradict each other."""

from dataclasses import replace

import pytest

from analysis.recording import FileFate
from analysis.scoring import Review, rescore
from apnea_web.reports.key_figures import key_figures
from apnea_web.studies.verdict import Verdict
from tests.analysis.scoring.nights import falls, minutes, night


def figures(result):
    return key_figures(result, Verdict.of(result), are_lights_set=False)


def oximetry(result):
    return {figure.title: figure[1:] for figure in figures(result).oximetry}


def test_inadequate_oximetry_shows_only_what_is_alarming():
    assert oximetry(night(minutes(44, spo2=96), minutes(356), events=falls(2))) == {
        "Oximetry": ("Inadequate", "11% of the night")
    }
    assert set(oximetry(night(minutes(44, spo2=89), minutes(356), events=falls(4)))) == {
        *("Oximetry", "ODI 4%", "Lowest SpO2", "Time under 90%")
    }


def test_adequate_oximetry_has_all_its_figures():
    result = night(
        minutes(20, spo2=87), minutes(20, spo2=89), minutes(360, spo2=96), events=falls(40)
    )
    shown = oximetry(result)
    assert shown["Time under 90%"] == ("40 min", "10% of the time")
    assert (shown["Time under 88%"][0], shown["Hypoxic burden"][0]) == ("20 min", "3")
    assert figures(result).oximetry_note.endswith("6 h 40 min, 100% of the night.")


def test_no_longer_is_spent_under_90_than_the_spo2_is_valid():
    result = night(minutes(437, spo2=85), minutes(1, spo2=85, spo2_valid_s=40, hypoxaemic_s=40))
    assert oximetry(result)["Time under 90%"][0] == "7 h 17 min"
    assert "7 h 17 min" in figures(result).oximetry_note


def test_an_oximeter_that_was_left_out_is_not_called_absent():
    file = FileFate(name="ring.csv", content="oximeter", held="SpO2", is_used=False)
    assert "given but not used" in figures(night(files=[file])).oximetry_note
    assert "No SpO2 was read" in figures(night()).oximetry_note


@pytest.mark.parametrize(
    ("usable", "shown"),
    [(0.9, "Good 90%"), (0.899, "Fair 89%"), (0.7, "Fair 70%"), (0.699, "Poor 69%")],
)
def test_the_signal_s_quality_says_how_much_of_it_was_there(usable, shown):
    quality = figures(replace(night(), usable_fraction=usable)).night[-1]
    assert " ".join(quality[1:]) == f"{shown} present and usable"


def test_adequacy_contradicts_no_verdict():
    paced = night(minutes(200, spo2=93), events=falls(100), conditions=["pacemaker"])
    assert paced.decision == "apnea"
    assert "4 hours" not in figures(paced).adequacy + " ".join(r.text for r in paced.reasons)
    cut = rescore(night(minutes(300), minutes(150, 0.9)), Review(lights_on_minute=300))
    assert "Adequate" not in figures(cut).adequacy
