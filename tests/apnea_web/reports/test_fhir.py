import base64
from datetime import date

import pytest
from django.utils import timezone
from fhir.resources.R4B.bundle import Bundle

from analysis.scoring import Window
from apnea_web.accounts.models import Clinic
from apnea_web.errors import Refused
from apnea_web.patient_studies.services import move_study
from apnea_web.patients.models import Patient
from apnea_web.reports.documents import stored_pdf
from apnea_web.reports.exports import EXPORTS, fhir
from apnea_web.reports.services import start_amendment
from apnea_web.studies.lookup import get_study
from apnea_web.studies.models import Study
from apnea_web.studies.verdict import HEADLINES
from tests.analysis.scoring.nights import minutes
from tests.apnea_web.reports.verdict_forms import csv_rows


@pytest.fixture
def study(scripted):
    return scripted(minutes(100, 0.9), minutes(300))


@pytest.fixture
def resources(study):
    """The report, the estimate and the patient, from a valid bundle."""

    def read():
        bundle = fhir.bundle(get_study(study.pk))
        Bundle.model_validate(bundle)
        report, estimate, patient = (entry["resource"] for entry in bundle["entry"])
        assert report["result"] == [{"reference": bundle["entry"][1]["fullUrl"]}]
        assert report["subject"] == {"reference": bundle["entry"][2]["fullUrl"]}
        assert report["status"] == estimate["status"]
        return report, estimate, patient

    return read


@pytest.fixture
def amend(study, physician):
    return lambda: start_amendment(study_id=study.pk, actor=physician, reason="Awake at first.")


def code(concepts):
    return concepts[0]["coding"][0]["code"]


def test_the_signed_conclusion_replaces_the_automatic_one(study, sign, resources):
    report, estimate, _ = resources()
    assert (report["status"], code(report["conclusionCode"])) == ("preliminary", "apnea")
    assert estimate["valueQuantity"]["value"] == study.ahi
    signed = sign("Leg movements, not apnea.", "normal")
    report, estimate, _ = resources()
    assert report["status"] == "final"
    assert code(report["conclusionCode"]) == code(estimate["interpretation"]) == "normal"
    assert report["conclusion"].startswith(
        f"{HEADLINES['normal']}. Leg movements, not apnea. Automatic result: Sleep apnea likely"
    )
    assert base64.b64decode(report["presentedForm"][0]["data"]) == stored_pdf(signed)


def test_the_last_signed_version_stands_until_the_next_is_signed(sign, amend, edit, resources):
    sign()
    signed = resources()
    amend()
    edit("excluded", 0, 300)
    Study.objects.update(on_treatment=True)
    assert resources() == signed
    sign(conclusion="inconclusive")
    report, estimate, _ = resources()
    assert (report["status"], code(report["conclusionCode"])) == ("amended", "inconclusive")
    assert estimate["dataAbsentReason"]["coding"][0]["code"] == "not-applicable"


def test_a_signed_report_keeps_its_identity(sign, amend, physician, resources):
    sign()
    signed = resources()
    Patient.objects.update(family_name="Renamed", record_number="X", birth_date=date(1961, 1, 1))
    physician.last_name = "Married"
    physician.save()
    assert resources() == signed
    amend()
    sign()
    report, _, patient = resources()
    assert (patient["name"][0]["family"], patient["birthDate"]) == ("Renamed", "1961-01-01")
    assert report["resultsInterpreter"] == [{"display": "Test Married"}]


def test_a_moved_study_serves_nothing_of_its_earlier_patient(
    study, sign, amend, resources, physician
):
    sign()
    amend()
    other = Patient.objects.create(record_number="2", family_name="B", birth_date=date(1970, 1, 1))
    move_study(actor=physician, study_id=study.pk, patient_id=other.pk)
    report, _, patient = resources()
    assert (report["status"], patient["name"]) == ("preliminary", [{"family": "B"}])


def test_the_identifier_has_the_clinic_s_system(resources):
    assert resources()[2]["identifier"] == [{"value": "T-001"}]
    Clinic.objects.update_or_create(pk=1, defaults={"identifier_system": "urn:oid:2.999"})
    assert resources()[2]["identifier"] == [{"system": "urn:oid:2.999", "value": "T-001"}]


def test_a_voided_study_hands_out_nothing_but_withdraws_what_was_signed(
    study, sign, amend, resources
):
    Study.objects.update(voided_at=timezone.now())
    for export in EXPORTS.values():
        with pytest.raises(Refused, match="voided"):
            export.build(get_study(study.pk))
    Study.objects.update(voided_at=None)
    sign()
    amend()
    Study.objects.update(voided_at=timezone.now())
    assert resources()[0]["status"] == "entered-in-error"


def test_each_night_of_a_holter_and_the_oximetry_are_exported(scripted):
    night_s = 300 * 60
    windows = [Window(0, night_s), Window(night_s + 3600, 2 * night_s + 3600)]
    parts = minutes(300, 0.9, spo2=87), minutes(60, spo2=96), minutes(300, spo2=96)
    study = get_study(scripted(*parts, windows=windows).pk)
    bundle = fhir.bundle(study)
    Bundle.model_validate(bundle)
    report, *_, oximetry, ill, healthy = (entry["resource"] for entry in bundle["entry"])
    assert len(report["result"]) == 4
    assert (ill["valueQuantity"]["value"], healthy["valueRange"]["low"]["value"]) == (85, 0)
    figures = {code([c["code"]]): c["valueQuantity"]["value"] for c in oximetry["component"]}
    assert (figures["coverage"], figures["share-below-90"]) == (100, 50)

    nights = csv_rows(EXPORTS["nights.csv"].build(study))
    assert [(row["night"], row["automatic_decision"], row["ahi"]) for row in nights] == [
        ("1", "apnea", "85.0"),
        ("2", "normal", "0.0"),
    ]
    (summary,) = csv_rows(EXPORTS["summary.csv"].build(study))
    assert (summary["each_night"], summary["oximetry_percent_below_90"]) == ("apnea normal", "50.0")
