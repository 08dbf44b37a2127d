"""The hand-off, voiding and the clinical details, through their pages."""

import pytest
from django.urls import reverse
from django.utils import timezone

from apnea_web.errors import Refused
from apnea_web.patient_studies import workflow
from apnea_web.studies.lookup import signing_queue
from apnea_web.studies.models import Study
from tests.apnea_web.patients.records import add_study, mark_signed


@pytest.fixture
def night(patient, technician):
    return add_study(patient, technician, decision="normal", ahi=2.0)


@pytest.fixture
def post(client_of, technician):
    def send(action, study, user=technician, **fields):
        response = client_of(user).post(
            reverse(f"patient_studies:{action}", args=[study.pk]), fields
        )
        study.refresh_from_db()
        return response

    return send


def test_a_study_is_handed_over_with_a_note_and_taken_back(post, night, technician):
    post("hand-off", night, note="Lead off at 3.")
    since = night.ready_at
    assert (signing_queue().get(), night.ready_by) == (night, technician)
    post("hand-off", night, note="Lead off at 4.")
    assert (night.ready_note, night.ready_at) == ("Lead off at 4.", since)
    post("take-back", night)
    assert not signing_queue().exists()
    assert night.ready_note == ""


@pytest.mark.parametrize(
    ("status", "cause"), [("running", "being analysed"), ("failed", "no result to sign")]
)
def test_a_study_without_a_result_is_not_handed_over(post, patient, technician, status, cause):
    study = add_study(patient, technician, status)
    assert cause in post("hand-off", study).text
    assert not study.is_ready


def test_a_study_is_voided_with_a_reason_and_restored(post, night):
    post("hand-off", night)
    assert "required" in post("void", night, reason=" ").text
    assert not night.is_voided
    post("void", night, reason="Uploaded twice")
    assert (night.void_reason, night.verdict.conclusion) == ("Uploaded twice", "")
    post("restore", night)
    assert (night.is_voided, night.is_ready, night.verdict.conclusion) == (False, False, "normal")


def test_only_a_physician_withdraws_a_signed_report(post, night, physician):
    mark_signed(night, physician)
    Study.objects.update(signed_report=None, amendment_reason="Wrong night")
    assert "only a physician" in post("void", night, reason="Wrong night").text
    assert not night.is_voided
    post("void", night, physician, reason="Wrong night")
    post("restore", night)
    assert night.is_voided
    post("restore", night, physician)
    assert not night.is_voided


@pytest.mark.parametrize("state", ["signed", "voided"])
@pytest.mark.parametrize(
    ("service", "values"),
    [
        (workflow.change_details, {"changes": {"epworth": 3}}),
        (workflow.mark_ready, {}),
        (workflow.take_back, {}),
        (workflow.void_study, {"reason": "Mistake"}),
    ],
)
def test_a_signed_or_voided_study_is_frozen(night, physician, state, service, values):
    if state == "signed":
        mark_signed(night, physician)
    else:
        Study.objects.update(voided_at=timezone.now())
    with pytest.raises(Refused, match=f"is {state}"):
        service(actor=physician, study_id=night.pk, **values)


@pytest.mark.parametrize(
    ("name", "taken", "refused"),
    [("epworth", 24, 25), ("epworth", 0, -1), ("bmi", 10, 9.9), ("bmi", 100, 100.1)],
)
def test_the_details_keep_to_their_ranges(post, night, name, taken, refused):
    post("details", night, **{name: taken})
    assert post("details", night, **{name: refused}).context["form"].errors.keys() == {name}
    assert getattr(night, name) == taken


def test_an_outdated_form_changes_only_what_its_user_changed(post, night):
    revision = night.revision
    post("details", night, epworth=15)
    post("details", night, referrer="Dr Example", **{"initial-epworth": "", "epworth": ""})
    assert (night.epworth, night.referrer, night.revision) == (15, "Dr Example", revision + 2)


@pytest.mark.parametrize(("epworth", "is_advised"), [(10, False), (11, True)])
def test_the_worklist_advises_a_test_for_a_sleepy_patient(
    post, scripted, client_of, technician, epworth, is_advised
):
    post("details", scripted(), epworth=epworth)
    assert ("further testing is advised" in client_of(technician).get("/").text) is is_advised
