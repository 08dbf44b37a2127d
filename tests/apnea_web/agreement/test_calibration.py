from dataclasses import replace

import pytest

from analysis.evaluation.agreement.figures import errors
from analysis.models import load_model
from apnea_web.accounts.models import Clinic
from apnea_web.agreement import calibration
from apnea_web.agreement.compared import compared_nights
from apnea_web.reports.documents import current_pdf
from apnea_web.studies.outcome import automatic_result
from tests.analysis.scoring.nights import CALIBRATION, minutes
from tests.pdfs import pdf_text


@pytest.fixture
def model():
    return load_model("default")


@pytest.fixture
def nights(laboratory):
    """Of a laboratory that counts half as many events again as we do."""
    for estimate in range(1, 51, 2):
        laboratory.add(1.5 * estimate, estimate)
    return compared_nights()


def test_it_takes_enough_people_who_are_real_unseen_and_ill(nights, model):
    def is_offered(first, others=nights[1:]):
        return bool(calibration.fit_nights([first, *others], model))

    first = nights[0]
    assert is_offered(first)
    assert not is_offered(nights[1])
    for change in ({"is_trained_on": True}, {"model_sha256": "0"}, {"labelled_from": "beats+spo2"}):
        assert not is_offered(replace(first, **change))

    five_ill = [replace(n, laboratory_ahi=14.9) for n in nights[1:-5]] + nights[-5:]
    assert not is_offered(first, five_ill)
    assert calibration.propose([replace(first, laboratory_ahi=15), *five_ill], model)
    first.study.is_simulated = True
    assert not is_offered(first)


def test_each_night_is_tried_by_a_calibration_that_never_saw_it(nights, model):
    (trial,) = calibration.propose(nights, model).trials
    assert errors(trial.shipped).bias == pytest.approx(-12.5)
    assert errors(trial.own).mean_absolute < 0.1
    assert "no closer" not in " ".join(trial.drawbacks)
    assert "no closer" in replace(trial, own=trial.shipped).drawbacks[0]

    # A night that was fitted to would stretch its own interval.
    (odd,) = calibration.propose(
        [*nights[:-1], replace(nights[-1], laboratory_ahi=120)], model
    ).trials
    assert odd.own[-1].ahi == trial.own[-1].ahi


def test_an_administrator_adopts_it_for_new_analyses_only(
    nights, model, client_of, physician, administrator, scripted
):
    url, client = f"/agreement/calibration/{model.sha256}/", client_of(administrator)
    assert url in client.get("/agreement/").text
    assert "An administrator can adopt" in client_of(physician).get(url).text
    seen = client.get(url).context["proposal"].fingerprint
    assert "have changed" in client.post(f"{url}adopt/", {"seen": "old"}, follow=True).text
    assert Clinic.current().calibration is None

    assert "In use: the clinic" in client.post(f"{url}adopt/", {"seen": seen}, follow=True).text
    assert [night.pair for night in compared_nights()] == [night.pair for night in nights]
    study = scripted(minutes(400, 0.25))
    assert study.ahi == pytest.approx(30)
    assert "from 25 people" in pdf_text(current_pdf(study))

    client.post("/agreement/calibration/withdraw/")
    assert scripted(minutes(400, 0.25)).ahi == pytest.approx(20)
    assert "25 people" in automatic_result(study).provenance["calibration"]["name"]


def test_nights_under_an_adopted_calibration_are_compared_as_the_model_scores_them(
    nights, laboratory, model
):
    own = replace(CALIBRATION, events_per_hour=150, name="ours")
    laboratory.add(100, 20, calibration=own)
    card = replace(model.card, calibration=vars(CALIBRATION), calibrations={})
    (trial,) = calibration.propose(compared_nights(), replace(model, card=card)).trials
    assert trial.shipped[-1].ahi.estimate == pytest.approx(20)


def test_a_calibration_of_a_replaced_model_is_told_to_be_out_of_use(client_of, physician):
    stored = {"name": "ours", "model_sha256": "gone", "by_signals": {"beats": {}}}
    Clinic.objects.update_or_create(pk=1, defaults={"calibration": stored})
    assert "No longer in use: ours" in client_of(physician).get("/agreement/").text
