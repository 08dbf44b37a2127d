"""A FHIR R4 bundle: the DiagnosticReport with its PDF, its Observations and the Patient."""

import base64
import uuid
from typing import Any

from django.utils import timezone

from analysis.scoring import Result
from apnea_web.accounts.models import Clinic
from apnea_web.reports import wording
from apnea_web.reports.clock import NightClock
from apnea_web.reports.documents import current_pdf, stored_pdf
from apnea_web.reports.models import Report
from apnea_web.studies.identity import identity_of
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result
from apnea_web.studies.verdict import NOT_RULED_OUT, Alert, Verdict

#: LOINC's codes for the AHI and for polysomnography describe a measurement that this is not.
LOCAL_CODES = "urn:apnea-web:codes"
_TEST_DATA = {"system": "http://terminology.hl7.org/CodeSystem/v3-ActReason", "code": "HTEST"}
_ABSENT = "http://terminology.hl7.org/CodeSystem/data-absent-reason"
_UNITS = {"/h": "per hour", "%": "%", "min": "min"}

Json = dict[str, Any]


def bundle(study: Study) -> Json:
    """Of the last signed report, also while it is being amended; else of the study as it is."""
    signed = study.standing_report
    if signed:
        result, pdf = Result.from_dict(signed.result), stored_pdf(signed)
        # A receiver must hear of the alerts that arose after signing too.
        verdict = Verdict.from_stored(signed.verdict).with_alerts(study.verdict.alerts)
    else:
        result, pdf, verdict = require_standing_result(study), current_pdf(study), study.verdict
    day = NightClock.of(result).start_date
    shared = {
        "status": _status(study, signed),
        "subject": {"reference": study.patient_id.urn},
        "issued": (signed.signed_at if signed else timezone.now()).isoformat(),
        # The device's clock has no time zone, which FHIR asks of any time; a date needs none.
        **({"effectiveDateTime": day.isoformat()} if day else {}),
    }
    estimate_id, oximetry_id = (uuid.uuid5(study.pk, name) for name in ("estimate", "oximetry"))
    oximetry = {oximetry_id: found | shared} if (found := _oximetry(result)) else {}
    report = {
        "resourceType": "DiagnosticReport",
        **shared,
        "code": _code("ecg-apnea-screening", "Sleep apnea screening from a single-lead ECG"),
        "result": [{"reference": key.urn} for key in (estimate_id, *oximetry)],
        "conclusion": _conclusion(study, result, verdict, signed),
        "conclusionCode": [_code(verdict.conclusion, verdict.headline)],
        **({"extension": [_alert(alert) for alert in verdict.alerts]} if verdict.alerts else {}),
        "presentedForm": [
            {"contentType": "application/pdf", "data": base64.b64encode(pdf).decode()}
        ],
        **({"resultsInterpreter": [{"display": signed.signer_name}]} if signed else {}),
    }
    resources = {
        study.pk: report,
        estimate_id: _estimate(result, verdict) | shared,
        study.patient_id: _patient(signed.identity if signed else identity_of(study.patient)),
        **oximetry,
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


def _status(study: Study, signed: Report | None) -> str:
    if study.is_voided:
        return "entered-in-error"
    if signed is None:
        return "preliminary"
    return "final" if signed.version == 1 else "amended"


def _conclusion(study: Study, result: Result, verdict: Verdict, signed: Report | None) -> str:
    sentences = [
        f"{verdict.headline}.",
        *(alert.line for alert in verdict.all_alerts),
        signed.interpretation if signed else "",
        f"{verdict.decision_title}: {verdict.automatic_text}.",
        *(note.text for note in (*verdict.reasons, *result.cautions)),
        verdict.advice,
        verdict.research_notice,
        wording.SIMULATED if study.is_simulated else "",
        wording.NOT_A_DEVICE,
        "" if NOT_RULED_OUT in verdict.advice else NOT_RULED_OUT,
    ]
    return " ".join(filter(None, sentences))


def _alert(alert: Alert) -> Json:
    parts = [
        {"url": "code", "valueCode": alert.code},
        {"url": "level", "valueCode": alert.level},
        {"url": "text", "valueString": alert.text},
    ]
    return {"url": "urn:apnea-web:alert", "extension": parts}


def _estimate(result: Result, verdict: Verdict) -> Json:
    ahi = verdict.ahi
    value = _value(verdict.point, "/h", "unknown" if verdict.applies else "not-applicable")
    if verdict.point is None and ahi.low is not None and ahi.high is not None:
        value = {"valueRange": {"low": _quantity(ahi.low, "/h"), "high": _quantity(ahi.high, "/h")}}
    per_hour = result.apnea_minutes_per_hour if verdict.applies else None
    sleep_minutes = result.sleep.minutes
    notes = [
        *(alert.line for alert in verdict.all_alerts),
        *(note.text for note in (*verdict.reasons, *result.cautions)),
        verdict.research_notice,
    ]
    return {
        "resourceType": "Observation",
        "code": _code("ecg-estimated-ahi", "Apnea-hypopnea index, estimated from the ECG"),
        **value,
        "interpretation": [_code(verdict.conclusion, verdict.headline)],
        "method": {"text": wording.describe_method(result)},
        "note": [{"text": text} for text in notes if text],
        "component": [
            _component("estimate-low", "Lower end of the 90% interval", ahi.low, "/h"),
            _component("estimate-high", "Upper end of the 90% interval", ahi.high, "/h"),
            _component("apnea-minutes-per-hour", "Apnea minutes per hour", per_hour, "/h"),
            _component("estimated-sleep", "Sleep time, from the heart", sleep_minutes, "min"),
            {
                "code": _code("automatic-result", verdict.decision_title),
                "valueCodeableConcept": _code(verdict.decision, verdict.decision_headline),
            },
        ],
    }


def _oximetry(result: Result) -> Json | None:
    found = result.oximetry
    if found is None:
        return None
    return {
        "resourceType": "Observation",
        "code": _code("overnight-oximetry", "Overnight oximetry"),
        "component": [
            _component("odi-3", "Desaturations of 3 points or more", found.odi_3, "/h"),
            _component("odi-4", "Desaturations of 4 points or more", found.odi_4, "/h"),
            _component("spo2-mean", "Mean SpO2", found.mean, "%"),
            _component("spo2-lowest", "Lowest SpO2", found.lowest, "%"),
            _component("time-below-90", "Time under 90%", found.minutes_below_90, "min"),
            _component("valid-time", "Time of valid SpO2", found.valid_minutes, "min"),
        ],
    }


def _patient(identity: dict[str, str]) -> Json:
    system = Clinic.current().identifier_system
    given = {"given": [identity["given_name"]]} if identity["given_name"] else {}
    return {
        "resourceType": "Patient",
        "identifier": [
            {**({"system": system} if system else {}), "value": identity["record_number"]}
        ],
        "name": [{"family": identity["family_name"], **given}],
        "birthDate": identity["birth_date"],
        "gender": identity["sex"],
    }


def _code(code: str, display: str) -> Json:
    return {"coding": [{"system": LOCAL_CODES, "code": code, "display": display}], "text": display}


def _component(code: str, display: str, value: float | None, unit: str) -> Json:
    return {"code": _code(code, display), **_value(value, unit)}


def _value(value: float | None, unit: str, why_absent: str = "unknown") -> Json:
    if value is None:
        return {"dataAbsentReason": {"coding": [{"system": _ABSENT, "code": why_absent}]}}
    return {"valueQuantity": _quantity(value, unit)}


def _quantity(value: float, unit: str) -> Json:
    system = "http://unitsofmeasure.org"
    return {"value": value, "unit": _UNITS[unit], "system": system, "code": unit}
