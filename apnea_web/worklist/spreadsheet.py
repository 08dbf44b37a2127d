"""The worklist as CSV, written while it is sent."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from typing import Any
from uuid import UUID

from django.http import StreamingHttpResponse
from django.utils import timezone

from apnea_web.accounts import audit
from apnea_web.accounts.models import User
from apnea_web.reports.cells import ALERT_COLUMNS, alert_cells, inert
from apnea_web.studies.listing import fetch
from apnea_web.studies.models import Study

STUDIES_PER_QUERY = 500
# Programs read these by position too: add at the end.
_HEADS = (
    "record_number", "family_name", "given_name", "birth_date", "recorded_on", "uploaded",
    "status", "finding", "ahi", "ahi_low", "ahi_high", "simulated", "study_id",
    "finding_basis", "automatic_decision", "ahi_text", "why_inconclusive", "corrections",
    "research_model", "indication", "referrer", "bmi", "epworth", "on_treatment", "void_reason",
    *ALERT_COLUMNS, "being_amended", "earlier_model",
)  # fmt: skip


def worklist_download(*, keys: Iterable[UUID], actor: User) -> StreamingHttpResponse:
    audit.record(actor, audit.Action.EXPORTED, Study, "worklist.csv")
    return StreamingHttpResponse(
        _pieces(list(keys), timezone.get_current_timezone()),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": 'attachment; filename="worklist.csv"'},
    )


def _pieces(keys: Sequence[UUID], zone: tzinfo) -> Iterator[bytes]:
    """In short queries, so that a slow download holds nothing open in the database."""
    # Without the mark, Excel takes UTF-8 for a legacy code page.
    yield codecs.BOM_UTF8 + _lines([_HEADS])
    for first in range(0, len(keys), STUDIES_PER_QUERY):
        studies = fetch(keys[first : first + STUDIES_PER_QUERY])
        with timezone.override(zone):
            lines = _lines(map(_row, studies))
        yield lines


def _row(study: Any) -> list[object]:
    patient, verdict = study.patient, study.verdict
    return [
        *(patient.record_number, patient.family_name, patient.given_name, patient.birth_date),
        study.recorded_on,
        f"{timezone.localtime(study.created_at):%Y-%m-%d %H:%M}",
        study.state,
        verdict.conclusion,
        *(verdict.ahi.estimate, verdict.ahi.low, verdict.ahi.high),
        study.is_simulated,
        study.pk,
        verdict.basis if verdict.conclusion else "",
        verdict.decision,
        verdict.ahi_text,
        verdict.why_inconclusive,
        study.corrections,
        verdict.research_model,
        *(study.indication, study.referrer, study.bmi, study.epworth, study.on_treatment),
        study.void_reason,
        *alert_cells(verdict).values(),
        verdict.is_being_amended,
        study.is_of_earlier_model,
    ]


def _lines(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([inert(cell) for cell in row] for row in rows)
    return text.getvalue().encode()
