"""What a report says of how far its result can be trusted."""

from dataclasses import replace

import pytest

from apnea_web.reports.accuracy import model_tests, outcome_sentences
from apnea_web.studies.verdict import Verdict
from tests.analysis.scoring.nights import CALIBRATION, minutes, night, oximeter_alone


def counts(healthy, mild, ill):
    return {"under_5": healthy, "5_to_15": mild, "15_or_more": ill}


def sentences(result, **model):
    summary = replace(result.provenance.model, unseen="people", **model)
    result = replace(result, provenance=replace(result.provenance, model=summary))
    return outcome_sentences(result, Verdict.of(result))


OUTCOMES = {
    "beats": {"normal": counts(27, 20, 0), "apnea": counts(2, 0, 51)},
    "spo2": {"inconclusive": counts(30, 0, 4)},
}


def test_two_sentences_say_what_became_of_people_with_this_result():
    assert sentences(night(), outcomes=OUTCOMES) == (
        "In tests on people that the model had never seen, 47 nights had the same automatic "
        "result. A sleep laboratory found moderate or severe apnea in none of them, mild apnea in "
        "20, and no apnea in 27."
    )
    assert "53 nights" in sentences(night(minutes(400, 0.9)), outcomes=OUTCOMES)
    assert "34 nights" in sentences(oximeter_alone(), outcomes=OUTCOMES)


@pytest.mark.parametrize(("mild", "caveat"), [(0, "(none of"), (19, "(few of"), (20, "seen, 100")])
def test_tests_with_little_mild_apnea_say_so(mild, caveat):
    assert caveat in sentences(night(), outcomes={"beats": {"normal": counts(100 - mild, mild, 0)}})


def test_no_figure_is_borrowed_from_other_nights_or_calibrations():
    for condition in ("pacemaker", "under-18"):
        assert "do not cover" in sentences(night(conditions=[condition]), outcomes=OUTCOMES)
    assert "no night had" in sentences(night(minutes(400, 0.1)), outcomes=OUTCOMES)
    own = night(calibration=replace(CALIBRATION, name="Ward 7"))
    assert "not this clinic's" in sentences(own, outcomes=OUTCOMES)


def test_a_model_without_outcomes_gives_only_what_it_measured_on_the_same_signals():
    scores = {"a": {"accuracy": 0.79}, "b": {"accuracy": 0.88}, "b, with SpO2": {"accuracy": 0.96}}
    assert "79% to 88% of the minutes" in sentences(night(), scores=scores)
    assert "not known" in sentences(oximeter_alone(), scores=scores)
    assert "not known" in sentences(night())


def test_a_result_stored_without_scores_keeps_its_sentences():
    model = {"summary": ["It was trained.", "In unseen nights of x it did well."]}
    assert model_tests(night(provenance={"model": model})).remarks == " ".join(model["summary"])
    model |= {"scores": {"x": {"accuracy": 0.874, "ahi_error": None}}, "unseen": "people"}
    tests = model_tests(night(provenance={"model": model}))
    assert (tests.rows, tests.remarks) == ([["x", "87%", "–", "–", "–"]], "It was trained.")
    assert tests.heads[0] == "In unseen people of"
