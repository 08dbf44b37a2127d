"""What the plot of a patient's nights is fed with; see static/js/patient_studies/trend.js."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.urls import reverse
from django.utils import timezone

from analysis.scoring import SEVERITY_BOUNDS
from apnea_web.studies.models import Study
from apnea_web.studies.verdict import is_possible_date


def trend(studies: Iterable[Study]) -> dict[str, Any]:
    """The nights whose verdict shows an AHI, oldest first."""
    shown = [study for study in studies if study.verdict.ahi_text]
    shown.sort(key=lambda study: (drawn_on(study), study.created_at))
    return {
        "nights": [_night(study) for study in shown],
        "severity_bounds": SEVERITY_BOUNDS,
        "has_simulated": any(study.is_simulated for study in shown),
    }


def drawn_on(study: Study) -> date:
    """The night's date, or the upload's where that is unknown or cannot be right."""
    received_on, born = timezone.localdate(study.created_at), study.patient.birth_date
    is_possible = is_possible_date(study.night_date, born=born, received_on=received_on)
    return study.night_date if is_possible else received_on


def _night(study: Study) -> dict[str, Any]:
    verdict = study.verdict
    low, high = verdict.interval or (None, None)
    lines = [verdict.headline, f"AHI {verdict.ahi_text}"]
    if verdict.is_overruled:
        lines.insert(1, f"{verdict.basis}. {verdict.decision_title}: {verdict.decision}")
    if verdict.research_model:
        lines.append("For research only")
    is_in_doubt = verdict.conclusion == "inconclusive" or verdict.is_overruled
    return {
        "date": drawn_on(study),
        "finding": verdict.conclusion,
        "ahi": verdict.point,
        "low": low,
        "high": high,
        "lines": lines,
        "tag": "Research" if verdict.research_model else "Treated" if verdict.on_treatment else "",
        "is_on_line": not (verdict.point is None or is_in_doubt or verdict.research_model),
        "url": reverse("review:study", args=[study.pk]),
    }
