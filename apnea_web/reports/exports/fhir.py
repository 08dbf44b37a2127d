"""A FHIR R4 bundle: the DiagnosticReport with its PDF, its Observations and the Patient."""

import base64
import uuid

from django.utils import timezone

from analysis.scoring import Result
from apnea_web.accounts.models import Clinic
from apnea_web.reports import wording
from apnea_web.reports.clock import NightClock
from apnea_web.reports.documents import current_pdf, stored_pdf
from apnea_web.reports.exports.fhir_observations import (
    Json,
    ahi_observation,
    coded,
    further_notes,
    night_observation,
    oximetry_observation,
)
from apnea_web.reports.models import Report
from apnea_web.studies.identity import identity_of
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result
from apnea_web.studies.verdict import NOT_RULED_OUT, Alert, Verdict
from apnea_web.studies.verdict.other_nights import OTHER_NIGHT_DISAGREES
from apnea_web.studies.verdict.since_signing import CHANGED_SINCE_SIGNING

#: A receiver must hear of these too. The alerts of an amendment wait for its signature.
_ALSO_AFTER_SIGNING = (CHANGED_SINCE_SIGNING, OTHER_NIGHT_DISAGREES)
_TEST_DATA = {"system": "http://terminology.hl7.org/CodeSystem/v3-ActReason", "code": "HTEST"}


def bundle(study: Study) -> Json:
    """Of the last signed report, also while it is being amended; else of the study as it is."""
    signed = study.standing_report
    if signed:
        result, pdf = Result.from_dict(signed.result), stored_pdf(signed)
        later = [alert for alert in study.verdict.alerts if alert.code in _ALSO_AFTER_SIGNING]
        verdict = Verdict.from_stored(signed.verdict).with_alerts(later)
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
    estimate_id = uuid.uuid5(study.pk, "estimate")
    nights = {
        f"night {n}": night_observation(result, night) for n, night in enumerate(result.nights, 1)
    }
    further = {
        uuid.uuid5(study.pk, name): observation | shared
        for name, observation in {"oximetry": oximetry_observation(result), **nights}.items()
        if observation
    }
    screening = ("ecg-apnea-screening", "Sleep apnea screening from a single-lead ECG")
    if not result.has_heart:
        screening = ("oximetry-apnea-screening", "Sleep apnea screening from an oximeter alone")
    report = {
        "resourceType": "DiagnosticReport",
        **shared,
        "code": coded(*screening),
        "result": [{"reference": key.urn} for key in (estimate_id, *further)],
        "conclusion": _conclusion(study, result, verdict, signed),
        "conclusionCode": [coded(verdict.conclusion, verdict.headline)],
        **({"extension": [_alert(alert) for alert in verdict.alerts]} if verdict.alerts else {}),
        "presentedForm": [
            {"contentType": "application/pdf", "data": base64.b64encode(pdf).decode()}
        ],
        **({"resultsInterpreter": [{"display": signed.signer_name}]} if signed else {}),
    }
    resources = {
        study.pk: report,
        estimate_id: ahi_observation(result, verdict) | shared,
        study.patient_id: _patient(signed.identity if signed else identity_of(study.patient)),
        **further,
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
        *further_notes(result, verdict),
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
