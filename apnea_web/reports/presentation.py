"""What the pages show of a study's result."""

from typing import Any

from apnea_web.reports import wording
from apnea_web.reports.clock import NightClock
from apnea_web.reports.documents import describe_demographics, describe_edit
from apnea_web.studies.identity import study_warnings
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import automatic_result, reviewed_result


def study_context(study: Study) -> dict[str, Any]:
    context: dict[str, Any] = {
        "study": study,
        "demographics": describe_demographics(study),
        "simulated": wording.SIMULATED if study.is_simulated else None,
        "warnings": study_warnings(study),
    }
    result, automatic = reviewed_result(study), automatic_result(study)
    if result is None or automatic is None:
        return context
    clock = NightClock.of(result)
    edits = list(study.edits.select_related("author", "undone_by").order_by("-pk"))
    is_corrected = any(edit.undone_at is None for edit in edits)
    return context | {
        "result": result,
        "summary": wording.summarise(result),
        "automatic": wording.summarise(automatic) if is_corrected else None,
        "edits": [(edit, describe_edit(edit, clock)) for edit in edits],
        "period": clock.period(result.duration_s),
        "source": wording.describe_source(result),
        "method": wording.describe_method(result),
        "limits": wording.LIMITS,
    }
