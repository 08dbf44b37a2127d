"""What the plot of a patient's nights is fed with; see static/js/patient_studies/trend.js."""

from collections.abc import Iterable
from typing import Any

from django.urls import reverse

from analysis.scoring import SEVERITY_BOUNDS
from apnea_web.studies.models import Study


def trend(studies: Iterable[Study]) -> dict[str, Any]:
    """The nights whose verdict shows an AHI, oldest first."""
    shown = [study for study in studies if study.own_verdict.ahi_text]
    shown.sort(key=lambda study: (study.plausible_date, study.created_at))
    return {
        "nights": [_night(study) for study in shown],
        "severity_bounds": SEVERITY_BOUNDS,
        "has_simulated": any(study.is_simulated for study in shown),
    }


def _night(study: Study) -> dict[str, Any]:
    verdict = study.own_verdict
    low, high = verdict.interval or (None, None)
    lines = [verdict.headline, f"AHI {verdict.ahi_text}"]
    if verdict.is_overruled:
        lines.insert(1, f"{verdict.basis}. {verdict.decision_title}: {verdict.decision}")
    if verdict.research_model:
        lines.append("For research only")
    is_in_doubt = verdict.conclusion == "inconclusive" or verdict.is_overruled
    return {
        "date": study.plausible_date,
        "finding": verdict.conclusion,
        "ahi": verdict.point,
        "low": low,
        "high": high,
        "lines": lines,
        "tag": "Research" if verdict.research_model else "Treated" if verdict.on_treatment else "",
        "is_on_line": not (verdict.point is None or is_in_doubt or verdict.research_model),
        "url": reverse("review:study", args=[study.pk]),
    }
