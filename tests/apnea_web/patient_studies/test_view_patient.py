from datetime import date

from django.urls import reverse
from django.utils import timezone

from apnea_web.patient_studies.trend import trend
from tests.apnea_web.patients.records import add_patient, add_study, mark_signed


def test_the_trend_has_the_patients_own_nights_in_order(client_of, physician, patient):
    def night(month, whose=patient, **fields):
        return add_study(whose, physician, recorded_on=date(2026, month, 1), **fields)

    mark_signed(night(5, ahi=4.0, decision="normal"), physician, conclusion="inconclusive")
    night(2, ahi=31.0, decision="apnea")
    night(3, status="failed")
    night(4, whose=add_patient(), ahi=60.0, decision="apnea")
    context = (
        client_of(physician).get(reverse("patient_studies:patient", args=[patient.pk])).context
    )
    points = [(point["ahi"], point["finding"]) for point in context["trend"]["nights"]]
    assert points == [(31.0, "apnea"), (None, "inconclusive")]
    assert len(context["studies"]) == 3


def test_the_trend_marks_no_estimate_that_the_verdict_withholds(patient, physician):
    def drawn(**fields):
        nights = trend([add_study(patient, physician, **fields)])["nights"]
        return [(night["ahi"], night["is_on_line"]) for night in nights]

    assert drawn(decision="normal", ahi=2.0) == [(None, False)]
    assert drawn(decision="apnea", ahi=12.0) == [(12.0, True)]
    assert drawn(decision="inconclusive", ahi=2.0) == [(None, False)]
    assert drawn(decision="apnea", ahi=30.0, research_model="hrv-edr") == [(30.0, False)]
    assert drawn(decision="apnea", ahi=30.0, voided_at=timezone.now()) == []
    assert drawn(decision="inconclusive") == []


def test_a_night_of_a_wrong_clock_is_drawn_on_the_day_of_its_upload(patient, physician):
    today = timezone.localdate()
    assert add_study(patient, physician, recorded_on=date(2170, 1, 1)).plausible_date == today
    assert add_study(patient, physician, recorded_on=date(2020, 1, 1)).plausible_date.year == 2020
