"""A FHIR R4 bundle: the DiagnosticReport with its PDF, an Observation and the Patient."""

import base64
import uuid
from typing import Any

from django.utils import timezone

from analysis.scoring import Result
from apnea_web.patients.models import Patient
from apnea_web.reports import wording
from apnea_web.reports.clock import NightClock
from apnea_web.reports.documents import current_pdf
from apnea_web.studies.models import Study

#: LOINC's codes for the AHI and for polysomnography describe a measurement that this is not.
LOCAL_CODES = "urn:apnea-web:codes"
_TEST_DATA = {"system": "http://terminology.hl7.org/CodeSystem/v3-ActReason", "code": "HTEST"}
_ABSENT = "http://terminology.hl7.org/CodeSystem/data-absent-reason"

Json = dict[str, Any]


def bundle(study: Study, result: Result) -> Json:
    signed = study.signed_report
    observation_id = uuid.uuid5(study.pk, "estimate")
    shared = {
        "status": "preliminary" if not signed else "final" if signed.version == 1 else "amended",
        "subject": {"reference": study.patient.pk.urn},
        "issued": (signed.signed_at if signed else timezone.now()).isoformat(),
        **_effective(result),
    }
    conclusion = signed.conclusion if signed else result.decision
    text = signed.interpretation if signed else " ".join(r.text for r in result.reasons)
    statements = [wording.SIMULATED] * study.is_simulated + [
        wording.NOT_A_DEVICE,
        wording.NOT_RULED_OUT,
    ]
    report = {
        "resourceType": "DiagnosticReport",
        **shared,
        "code": _code("ecg-apnea-screening", "Sleep apnea screening from a single-lead ECG"),
        "result": [{"reference": observation_id.urn}],
        "conclusion": " ".join([f"{wording.HEADLINES[conclusion]}.", text, *statements]),
        "conclusionCode": [_code(conclusion, wording.HEADLINES[conclusion])],
        "presentedForm": [
            {
                "contentType": "application/pdf",
                "data": base64.b64encode(current_pdf(study)).decode(),
            }
        ],
    }
    if signed:
        report["resultsInterpreter"] = [{"display": signed.signed_by.display_name}]
    resources = {
        study.pk: report,
        observation_id: _observation(result) | shared,
        study.patient.pk: _patient(study.patient),
    }
    meta = {"meta": {"security": [_TEST_DATA]}} if study.is_simulated else {}
    return {
        "resourceType": "Bundle",
        "type": "collection",
        "timestamp": timezone.now().isoformat(),
        "entry": [
            {"fullUrl": key.urn, "resource": resource | {"id": str(key)} | meta}
            for key, resource in resources.items()
        ],
    }


def _code(code: str, display: str) -> Json:
    return {"coding": [{"system": LOCAL_CODES, "code": code, "display": display}], "text": display}


def _per_hour(value: float | None) -> Json:
    if value is None:
        return {"dataAbsentReason": {"coding": [{"system": _ABSENT, "code": "unknown"}]}}
    unit = {"unit": "per hour", "system": "http://unitsofmeasure.org", "code": "/h"}
    return {"valueQuantity": {"value": value, **unit}}


def _effective(result: Result) -> Json:
    clock = NightClock.of(result)
    # The device's clock has no time zone, which FHIR asks of any time; a date needs none.
    return {"effectiveDateTime": clock.start_date.isoformat()} if clock.start_date else {}


def _observation(result: Result) -> Json:
    components = {
        ("estimate-low", "Lower end of the 90% interval"): result.ahi.low,
        ("estimate-high", "Upper end of the 90% interval"): result.ahi.high,
        ("apnea-minutes-per-hour", "Apnea minutes per hour"): result.apnea_minutes_per_hour,
    }
    return {
        "resourceType": "Observation",
        "code": _code("ecg-estimated-ahi", "Apnea-hypopnea index, estimated from the ECG"),
        **_per_hour(result.ahi.estimate),
        "interpretation": [_code(result.decision, wording.HEADLINES[result.decision])],
        "note": [{"text": note.text} for note in (*result.reasons, *result.cautions)],
        "component": [
            {"code": _code(*code), **_per_hour(value)} for code, value in components.items()
        ],
    }


def _patient(patient: Patient) -> Json:
    given = {"given": [patient.given_name]} if patient.given_name else {}
    return {
        "resourceType": "Patient",
        "identifier": [{"value": patient.record_number}],
        "name": [{"family": patient.family_name, **given}],
        "birthDate": patient.birth_date.isoformat(),
        "gender": patient.sex,
    }
