"""Earlier analyses stay in view, and can be made current again."""

import pytest

from apnea_web.errors import Refused
from apnea_web.review.services import make_current
from apnea_web.studies.runner import run_analysis
from apnea_web.studies.services import analyse_again
from tests.analysis.scoring.nights import minutes


@pytest.fixture
def study(scripted):
    return scripted()


@pytest.fixture
def choose(study, technician):
    return lambda pk: make_current(study_id=study.pk, analysis_id=pk, actor=technician)


def test_a_paper_s_model_is_announced_and_can_be_taken_back(
    study, scripted, edit, technician, client_of
):
    client, address = client_of(technician), f"/studies/{study.pk}/"
    first = study.current_analysis_id
    assert "Make current" not in client.get(address).text
    edit("excluded", 0, 9)
    scripted(minutes(400, 0.9), method="hrv-edr", calibration=None)
    run_analysis(analyse_again(study_id=study.pk, actor=technician).pk)

    page = client.get(address)
    assert "Base no clinical decision on it" in page.text
    assert [row.verdict.decision for row in page.context["analyses"]] == ["apnea", "normal"]

    page = client.post(f"{address}analyses/{first}/current/", follow=True)
    assert "Base no clinical decision on it" not in page.text
    assert page.context["verdict"].conclusion == "normal"
    assert page.context["result"].scored_minutes == 390


def test_only_a_finished_analysis_of_an_open_study_is_chosen(
    study, scripted, choose, sign, technician
):
    first = study.current_analysis_id
    with pytest.raises(Refused, match="of this study"):
        choose(scripted().current_analysis_id)
    second = analyse_again(study_id=study.pk, actor=technician).pk
    with pytest.raises(Refused, match="being analysed"):
        choose(first)
    run_analysis(second)
    choose(first)
    sign(conclusion="normal")
    with pytest.raises(Refused, match="amendment"):
        choose(second)
