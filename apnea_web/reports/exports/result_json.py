"""The result as JSON, led by what the study concludes."""

from typing import Any

from apnea_web.reports.models import Report
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import require_standing_result


def result_json(study: Study) -> dict[str, Any]:
    result, verdict = require_standing_result(study), study.verdict
    return {
        "conclusion": verdict.conclusion,
        "verdict": verdict.to_dict(),
        "signed_report": _signed(study.standing_report) if study.standing_report else None,
        **result.to_dict(),
    }


def _signed(report: Report) -> dict[str, Any]:
    return {
        "version": report.version,
        "conclusion": report.conclusion,
        "interpretation": report.interpretation,
        "signed_by": report.signer_name,
        "signed_at": report.signed_at.isoformat(),
    }
