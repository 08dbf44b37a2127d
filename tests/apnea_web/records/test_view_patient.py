from datetime import date

from django.urls import reverse

from tests.apnea_web.patients.records import add_patient, add_study, mark_signed


def test_the_trend_has_the_patients_own_nights_in_order(client_of, physician, patient):
    def night(month, whose=patient, **fields):
        return add_study(whose, physician, recorded_on=date(2026, month, 1), **fields)

    mark_signed(night(5, ahi=4.0, decision="normal"), physician, conclusion="inconclusive")
    night(2, ahi=31.0, decision="apnea")
    night(3, status="failed")
    night(4, whose=add_patient(), ahi=60.0, decision="apnea")
    context = client_of(physician).get(reverse("records:patient", args=[patient.pk])).context
    points = [(point["ahi"], point["finding"]) for point in context["trend"]["nights"]]
    assert points == [(31.0, "apnea"), (4.0, "inconclusive")]
    assert len(context["studies"]) == 3
