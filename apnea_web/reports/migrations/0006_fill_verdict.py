"""Releases 0.1.0 and 0.2.0 worded a signed report's verdict each time that it was read. This
stores it, by a copy of the rules and words of 0.2.0, so that no later wording reaches it."""

import math
from bisect import bisect_right
from typing import Any

from django.apps.registry import Apps
from django.db import migrations

Json = dict[str, Any]

_HEADLINES = {
    "apnea": "Sleep apnea likely",
    "normal": "Normal screening",
    "inconclusive": "Inconclusive",
}
_NOT_RULED_OUT = "A negative screening does not rule out sleep apnea."
_ADVICE = {
    "apnea": "Confirm with polysomnography or a home sleep apnea test.",
    "normal": f"{_NOT_RULED_OUT} Test further if symptoms suggest it.",
    "inconclusive": "This is not a normal result. If apnea is suspected, test by another method.",
}
_INVALIDATING = {
    "pacemaker": "Pacemaker",
    "atrial-fibrillation": "Known atrial fibrillation",
    "heart-transplant": "Heart transplant",
    "under-18": "Under 18",
}
_CONDITIONS = {*_INVALIDATING, "heart-failure", "periodic-leg-movements", "rate-slowing-drugs"}
_OBSTACLES = {
    **_INVALIDATING,
    "irregular-rhythm": "Irregular rhythm",
    "fixed-rate": "Fixed heart rate",
    "too-little-signal": "Too little signal",
    "little-sleep": "Too little sleep",
    "no-sleep-window": "No night marked",
}
_BLIND_SPOTS = {
    "much-unscored": "Much is unscored",
    "blunted-response": "Blunted heart rate",
    "many-odd-beats": "Many odd beats",
    "frequent-desaturations": "Frequent desaturations",
    "hypoxaemia": "Long hypoxaemia",
}


def fill(apps: Apps, schema_editor: object) -> None:
    reports = apps.get_model("reports", "Report").objects
    for key in list(reports.values_list("pk", flat=True)):
        report = reports.select_related("patient").get(pk=key)
        known = report.patient.conditions if report.patient else []
        verdict = signed_verdict(report.result, report.conclusion, report.circumstances, known)
        reports.filter(pk=key).update(verdict=verdict)
    studies = apps.get_model("studies", "Study").objects
    reopened = studies.filter(signed_report=None, reports__isnull=False).distinct()
    for study_id, patient_id in list(reopened.values_list("pk", "patient_id")):
        last = reports.filter(study=study_id).order_by("version").last()
        if last.patient_id == patient_id:
            studies.filter(pk=study_id).update(amended_report=last)


def signed_verdict(result: Json, conclusion: str, circumstances: Json, known: list[str]) -> Json:
    """``known`` are the patient's conditions now."""
    decision, codes = result["decision"], [reason["code"] for reason in result["reasons"]]
    applies = _OBSTACLES.keys().isdisjoint(codes)
    ahi = result["ahi"] if applies else dict.fromkeys(("estimate", "low", "high"))
    is_low = ahi["estimate"] is not None and ahi["estimate"] < 5
    point = None if is_low and decision != "normal" else ahi["estimate"]
    value, span = _ahi_words(ahi, point, decision, set(codes))
    titles = [(_OBSTACLES | _BLIND_SPOTS).get(code, code.replace("-", " ")) for code in codes]
    model = result["provenance"]["model"]
    research = "" if model["method"] == "default" else model["name"]
    # A condition that the file itself stated need never have been in the patient's record.
    of_file = set(result["provenance"]["input"].get("conditions", ())).difference(known)
    named = {*codes, *(caution["code"] for caution in result["cautions"])}
    return {
        "decision": decision,
        "decision_headline": _HEADLINES[decision],
        "reasons": result["reasons"],
        "why_inconclusive": ", ".join(titles).capitalize() if decision == "inconclusive" else "",
        "applies": applies,
        "ahi": ahi,
        "point": point,
        "ahi_value": value,
        "ahi_text": ", ".join(filter(None, (value, span))),
        "model_sha256": model.get("sha256") or "",
        "research_model": research,
        "research_notice": research
        and f"For research only. The model “{research}” reproduces a paper, and can call a "
        "healthy night apnea. Base no clinical decision on it.",
        "circumstances": circumstances | {"conditions": sorted((named & _CONDITIONS) - of_file)},
        "all_alerts": [],
        "signed_conclusion": conclusion,
        "headline": _HEADLINES[conclusion]
        + (", on treatment" if circumstances.get("on_treatment") else ""),
        "advice": _advice(conclusion, circumstances),
    }


def _ahi_words(ahi: Json, point: float | None, decision: str, codes: set[str]) -> tuple[str, str]:
    if ahi["low"] is None or ahi["high"] is None:
        return "", ""
    ends = [math.floor(ahi[end] + 0.5) for end in ("low", "high")]
    if point is None:
        value = "{} to {}".format(*ends)
    else:
        value = "under 5" if point < 5 else f"about {math.floor(point + 0.5)}"
    if decision == "normal":
        return value, ""
    if codes & _BLIND_SPOTS.keys() or codes == {"desaturations"}:
        return value, "may be higher"
    low, high = (("none", "mild", "moderate", "severe")[bisect_right((5, 15, 30), e)] for e in ends)
    return value, low if low == high else f"{low} to {high}"


def _advice(conclusion: str, circumstances: Json) -> str:
    advice, epworth = _ADVICE[conclusion], circumstances.get("epworth") or 0
    if conclusion == "normal" and epworth >= 11:
        advice = (
            f"The patient is sleepy (Epworth {epworth}), so a sleep test is advised all the same: "
            f"polysomnography or a home sleep apnea test. {_NOT_RULED_OUT}"
        )
    if circumstances.get("on_treatment"):
        advice += (
            " The night was recorded on treatment: it does not show the untreated state, and is "
            "no reason to stop."
        )
    return advice


class Migration(migrations.Migration):
    dependencies = [("reports", "0005_verdict")]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
