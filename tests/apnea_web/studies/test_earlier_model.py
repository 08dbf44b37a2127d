import pytest
from django.utils import timezone

from apnea_web.reports.services import start_amendment
from apnea_web.studies.models import Analysis, ModelChoice, Study
from tests.apnea_web.patients.records import add_study, mark_signed
from tests.apnea_web.reports.verdict_forms import Forms

AGAIN = "/clinic/analyse-again/"


@pytest.fixture
def new_default(administrator):
    chosen = {"name": "clinic", "sha256": "1e5" + "0" * 61, "storage_name": "models/clinic.npz"}
    return lambda: ModelChoice.objects.create(**chosen, chosen_by=administrator)


def test_a_study_says_so_once_the_clinic_uses_another_model(
    scripted, new_default, client_of, technician
):
    study, forms = scripted(), Forms(client_of(technician), technician)

    def said():
        return {
            "by an earlier model" in forms.page(study),
            "by an earlier model" in forms.worklist_row(study),
            forms.listed(study)["earlier_model"] == "True",
            forms.answer(study)["earlier_model"],
            forms.item(study)["earlier_model"],
        }

    assert said() == {False}
    new_default()
    assert said() == {True}


def test_an_administrator_queues_the_unsigned_ones_again(
    new_default, client_of, administrator, physician, patient
):
    def add(**fields):
        return add_study(patient, physician, **{"decision": "apnea"} | fields)

    plain, corrected, client = add(), add(corrections="lights set"), client_of(administrator)
    Analysis.objects.filter(study=plain).update(options={"model": "default", "channel": "II"})
    mark_signed(add(), physician)
    start_amendment(study_id=mark_signed(add(), physician).pk, actor=physician, reason="Why not")
    add(voided_at=timezone.now()), add(research_model="hrv-edr"), add(status="failed", decision="")
    assert AGAIN not in client.get("/").text

    new_default()
    assert "2 unsigned studies were analysed" in client.get("/").text
    assert AGAIN not in client_of(physician).get("/").text
    assert "1 of them has a reviewer's corrections" in client.get(AGAIN).text
    assert "2 studies are queued" in client.post(AGAIN, follow=True).text
    assert set(Study.objects.filter(latest_analysis__status="queued")) == {plain, corrected}
    queued = plain.analyses.get(status="queued")
    assert (queued.options, queued.default_model_name) == ({"channel": "II"}, "clinic")
    assert "0 studies are queued" in client.post(AGAIN, follow=True).text
