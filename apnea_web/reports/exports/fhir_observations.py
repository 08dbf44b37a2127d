"""The Observations of a FHIR bundle: the AHI, each night of a Holter, and the oximetry."""

from typing import Any

from analysis.scoring import Ahi, NightResult, Result, withholds_ahi
from apnea_web.reports import wording
from apnea_web.reports.clock import NightClock
from apnea_web.studies.verdict import Verdict
from apnea_web.studies.verdict.words import marked_estimate

#: LOINC's codes for the AHI and for polysomnography describe a measurement that this is not.
LOCAL_CODES = "urn:apnea-web:codes"
_ABSENT = "http://terminology.hl7.org/CodeSystem/data-absent-reason"
_UNITS = {"/h": "per hour", "%": "%", "min": "min", "%.min/h": "%·min per hour"}

Json = dict[str, Any]


def further_notes(result: Result, verdict: Verdict) -> list[str]:
    """The reasons and the cautions, without any that an alert already says."""
    said = {alert.text for alert in verdict.all_alerts}
    return [note.text for note in (*verdict.reasons, *result.cautions) if note.text not in said]


def ahi_observation(result: Result, verdict: Verdict) -> Json:
    ahi = verdict.ahi
    per_hour = result.apnea_minutes_per_hour if verdict.applies else None
    sleep_minutes = result.sleep.minutes
    notes = [
        *(alert.line for alert in verdict.all_alerts),
        *further_notes(result, verdict),
        verdict.research_notice,
    ]
    return {
        "resourceType": "Observation",
        "code": coded("ecg-estimated-ahi", "Apnea-hypopnea index, estimated from the ECG"),
        **_ahi_value(ahi, verdict.point, applies=verdict.applies),
        "interpretation": [coded(verdict.conclusion, verdict.headline)],
        "method": {"text": wording.describe_method(result)},
        "note": [{"text": text} for text in notes if text],
        "component": [
            _component("estimate-low", "Lower end of the 90% interval", ahi.low, "/h"),
            _component("estimate-high", "Upper end of the 90% interval", ahi.high, "/h"),
            _component("apnea-minutes-per-hour", "Apnea minutes per hour", per_hour, "/h"),
            _component("estimated-sleep", "Sleep time, from the heart", sleep_minutes, "min"),
            {
                "code": coded("automatic-result", verdict.decision_title),
                "valueCodeableConcept": coded(verdict.decision, verdict.decision_headline),
            },
        ],
    }


def _ahi_value(ahi: Ahi, point: float | None, *, applies: bool) -> Json:
    """The range, where the estimate is not to be singled out."""
    if point is None and ahi.low is not None and ahi.high is not None:
        return {"valueRange": {"low": _quantity(ahi.low, "/h"), "high": _quantity(ahi.high, "/h")}}
    return _value(point, "/h", "unknown" if applies else "not-applicable")


def night_observation(result: Result, night: NightResult) -> Json:
    lights = NightClock.of(result).between(night.window.start_s, night.window.end_s)
    applies = not withholds_ahi(night.reasons)
    return {
        "resourceType": "Observation",
        "code": coded("night-estimated-ahi", "Estimated apnea-hypopnea index of one of the nights"),
        **_ahi_value(night.ahi, marked_estimate(night.ahi), applies=applies),
        "note": [{"text": text} for text in (lights, *(each.text for each in night.reasons))],
        "component": [
            _component("estimated-sleep", "Sleep time, from the heart", night.sleep_minutes, "min"),
            _component("odi-4", "Desaturations of 4 points or more", night.odi_4, "/h"),
            {
                "code": coded("automatic-result", "Automatic result"),
                "valueCodeableConcept": coded(night.decision, night.decision.capitalize()),
            },
        ],
    }


def oximetry_observation(result: Result) -> Json | None:
    found = result.oximetry
    if found is None:
        return None
    coverage = None if found.coverage is None else round(100 * found.coverage, 1)
    return {
        "resourceType": "Observation",
        "code": coded("overnight-oximetry", "Overnight oximetry"),
        "component": [
            _component("odi-3", "Desaturations of 3 points or more", found.odi_3, "/h"),
            _component("odi-4", "Desaturations of 4 points or more", found.odi_4, "/h"),
            _component("spo2-mean", "Mean SpO2", found.mean, "%"),
            _component("spo2-lowest", "Lowest SpO2", found.lowest, "%"),
            _component("time-below-90", "Time under 90%", found.minutes_below_90, "min"),
            _component("valid-time", "Time of valid SpO2", found.valid_minutes, "min"),
            _component("coverage", "Share of the night with valid SpO2", coverage, "%"),
            _component(
                "share-below-90", "Share of the time under 90%", found.percent_below_90, "%"
            ),
            _component("time-below-88", "Time under 88%", found.minutes_below_88, "min"),
            _component("hypoxic-burden", "Hypoxic burden", found.hypoxic_burden, "%.min/h"),
        ],
    }


def coded(code: str, display: str) -> Json:
    return {"coding": [{"system": LOCAL_CODES, "code": code, "display": display}], "text": display}


def _component(code: str, display: str, value: float | None, unit: str) -> Json:
    return {"code": coded(code, display), **_value(value, unit)}


def _value(value: float | None, unit: str, why_absent: str = "unknown") -> Json:
    if value is None:
        return {"dataAbsentReason": {"coding": [{"system": _ABSENT, "code": why_absent}]}}
    return {"valueQuantity": _quantity(value, unit)}


def _quantity(value: float, unit: str) -> Json:
    system = "http://unitsofmeasure.org"
    return {"value": value, "unit": _UNITS[unit], "system": system, "code": unit}
