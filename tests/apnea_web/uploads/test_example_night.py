from django.urls import reverse

from apnea_web.studies.identity import study_warnings
from apnea_web.studies.models import Study
from apnea_web.studies.runner import run_analysis


def test_one_click_takes_a_simulated_night_through_the_chain(client):
    response = client.post(reverse("uploads:example"))
    study = Study.objects.get()
    assert response.url == reverse("review:study", args=[study.pk])
    run_analysis(study.latest_analysis_id)
    study.refresh_from_db()
    assert (study.status, study.decision) == ("done", "apnea")
    assert study.is_simulated
    assert study.patient.is_simulated

    client.post(reverse("uploads:example"))
    assert study_warnings(study.patient.studies.exclude(pk=study.pk).get()) == []
    assert client.get(reverse("uploads:new")).context["choices"]["patients"] == []
