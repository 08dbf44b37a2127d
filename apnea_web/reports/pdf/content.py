"""What the report holds, as the data that ``report.typ`` sets."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from analysis.scoring import Result
from apnea_web.dates import format_moment
from apnea_web.reports import wording
from apnea_web.reports.accuracy import model_accuracy
from apnea_web.reports.clock import NightClock
from apnea_web.reports.key_figures import key_figures
from apnea_web.reports.pdf.examples import examples
from apnea_web.reports.pdf.night_chart import Laboratory, breathing_chart, night_chart
from apnea_web.reports.pdf.panel import COLOURS
from apnea_web.studies.excerpt import Excerpt
from apnea_web.studies.verdict import NOT_RULED_OUT, Verdict

_VERDICT_TEXTS = (
    "conclusion", "headline", "basis", "advice", "decision", "decision_title", "decision_headline",
    "is_overruled", "applies", "ahi_text", "research_notice",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Signature:
    physician: str
    #: None in a preview.
    signed_at: str | None
    interpretation: str
    version: int
    amendment_reason: str


@dataclass(frozen=True, kw_only=True)
class Details:
    """What a report says besides the result and its verdict."""

    patient: str
    record_number: str = ""
    #: Birth date, age and sex, in words.
    demographics: str = ""
    referral: str = ""
    clinic: str = ""
    paper: str = "a4"
    made_at: datetime
    is_simulated: bool = False
    #: Empty ones are passed over.
    warnings: list[str] = field(default_factory=list)
    corrections: list[str] = field(default_factory=list)
    are_lights_set: bool = False
    #: Before the corrections, where they changed anything.
    uncorrected: Verdict | None = None
    laboratory: Laboratory | None = None
    signature: Signature | None = None


def report_content(
    result: Result,
    verdict: Verdict,
    details: Details,
    read_excerpt: Callable[[float, float], Excerpt],
) -> dict[str, Any]:
    provenance, laboratory = result.provenance, details.laboratory
    findings = key_figures(result, verdict, are_lights_set=details.are_lights_set)
    return {
        "paper": details.paper,
        "colours": COLOURS,
        "clinic": details.clinic,
        "patient": details.patient,
        "record_number": details.record_number,
        "demographics": details.demographics,
        "referral": details.referral,
        "made_at": format_moment(details.made_at),
        "simulated": wording.SIMULATED if details.is_simulated else None,
        "period": NightClock.of(result).period,
        "source": wording.describe_source(result),
        "warnings": [warning for warning in details.warnings if warning],
        "verdict": {name: getattr(verdict, name) for name in _VERDICT_TEXTS},
        "reasons": [reason.text for reason in verdict.reasons],
        "uncorrected": details.uncorrected.automatic_text if details.uncorrected else None,
        "findings": asdict(findings),
        "laboratory_ahi": None
        if laboratory is None or laboratory.ahi is None
        else f"{laboratory.ahi:.1f}",
        "signature": asdict(details.signature) if details.signature else None,
        "night": night_chart(result, laboratory),
        "breathing": breathing_chart(result),
        "examples": examples(result, read_excerpt) if verdict.applies else [],
        "corrections": details.corrections,
        "notes": [note.text for note in result.notes],
        "method": wording.describe_method(result),
        "accuracy": asdict(model_accuracy(result)),
        "limits": wording.LIMITS,
        "statements": f"{wording.NOT_A_DEVICE} {NOT_RULED_OUT}",
        "provenance": f"Apnea Web {provenance.version} · model {provenance.model.name} "
        f"{(provenance.model.sha256 or '')[:12]} · recording "
        f"{(provenance.input.sha256 or '')[:16]}",
    }
