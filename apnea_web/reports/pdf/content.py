"""What the report holds, as the data that ``report.typ`` sets."""

import struct
from base64 import b64encode
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from analysis.scoring import Result
from apnea_web.dates import format_moment
from apnea_web.reports import wording
from apnea_web.reports.accuracy import outcome_sentences
from apnea_web.reports.clock import NightClock, describe_start
from apnea_web.reports.key_figures import are_labels_evidence, key_figures
from apnea_web.reports.nights import NightGroup, holter_nights
from apnea_web.reports.pdf.details import Details, Letterhead
from apnea_web.reports.pdf.examples import examples, examples_note
from apnea_web.reports.pdf.night_chart import breathing_chart, night_chart
from apnea_web.reports.pdf.panel import COLOURS
from apnea_web.studies.excerpt import Excerpt, Trace
from apnea_web.studies.verdict import NOT_RULED_OUT, Verdict

_VERDICT_TEXTS = (
    "conclusion", "signed_conclusion", "headline", "basis", "advice", "decision_title",
    "decision_headline", "is_overruled", "ahi_value", "ahi_qualifier", "research_notice",
)  # fmt: skip
_MOST_OTHER_NIGHTS = 4
_NO_EVIDENCE = "These labels are for review only: the result does not rest on them."


def report_content(
    result: Result,
    verdict: Verdict,
    details: Details,
    read_excerpt: Callable[[float, float], Excerpt],
    edr: Trace,
) -> dict[str, Any]:
    """``edr`` is the whole night's."""
    provenance, laboratory = result.provenance, details.laboratory
    has_evidence = are_labels_evidence(result, verdict)
    return {
        "paper": details.paper,
        "colours": COLOURS,
        "clinic": _letterhead(details.clinic),
        "patient": details.patient,
        "record_number": details.record_number,
        "demographics": details.demographics,
        "referral": details.referral,
        "made_at": format_moment(details.made_at),
        "simulated": wording.SIMULATED if details.is_simulated else None,
        "period": NightClock.of(result).period + " (set by hand)" * bool(describe_start(result)),
        "signals": wording.describe_signals(result),
        "warnings": [warning for warning in details.warnings if warning],
        "verdict": {name: getattr(verdict, name) for name in _VERDICT_TEXTS},
        "alerts": [alert.to_dict() for alert in verdict.alerts],
        "resolved_alerts": [alert.to_dict() for alert in verdict.resolved_alerts],
        "cautions": [asdict(caution) for caution in wording.cautions_beside(result, verdict)],
        "reasons": [reason.text for reason in verdict.reasons],
        "uncorrected": details.uncorrected.automatic_text if details.uncorrected else None,
        "unsigned": wording.UNSIGNED,
        "signature": asdict(details.signature) if details.signature else None,
        "accuracy": outcome_sentences(result, verdict),
        "other_nights": [_in_brief(group) for group in details.other_nights],
        "figures": asdict(key_figures(result, verdict, are_lights_set=details.are_lights_set)),
        "laboratory_ahi": None
        if laboratory is None or laboratory.ahi is None
        else f"{laboratory.ahi:.1f}",
        "laboratory_warnings": " ".join(laboratory.warnings) if laboratory else "",
        "night": night_chart(result, laboratory, edr),
        "night_note": "" if has_evidence or not wording.has_labels(result) else _NO_EVIDENCE,
        "nights": [(night.when, night.line) for night in holter_nights(result)],
        "examples": examples(result, read_excerpt) if has_evidence else [],
        "examples_note": examples_note(result),
        "breathing": breathing_chart(result),
        "files": [(file.name, file.held, file.fate) for file in wording.describe_files(result)],
        "source": f"Format: {wording.describe_source(result)}.",
        "notes": wording.describe_notes(result),
        "corrections": [*describe_start(result), *details.corrections],
        "method": wording.describe_method(result),
        "limits": wording.describe_limits(result),
        "terms": wording.describe_terms(result),
        "statements": f"{wording.NOT_A_DEVICE} {NOT_RULED_OUT}",
        "provenance": f"Analysed by Apnea Web {provenance.version} · model {provenance.model.name} "
        f"{(provenance.model.sha256 or '')[:12]} · recording "
        f"{(provenance.input.sha256 or '')[:16]}{wording.describe_unusual_steps(result)}",
    }


def _letterhead(clinic: Letterhead) -> dict[str, Any]:
    logo = None
    if png := clinic.logo_png:
        # Typst's input is text, and it reads no base64 but within an SVG.
        width, height = struct.unpack(">II", png[16:24])
        size, data = f'width="{width}" height="{height}"', b64encode(png).decode()
        image = f'<image {size} href="data:image/png;base64,{data}"/>'
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{image}</svg>'
        logo = {"svg": svg, "aspect": width / height}
    return {"name": clinic.name, "address": clinic.address.splitlines(), "logo": logo}


def _in_brief(group: NightGroup) -> dict[str, Any]:
    """The newest nights, and a count of the others by their result."""
    lines = [f"{row.when}: {row.line}" for row in group.rows[:_MOST_OTHER_NIGHTS]]
    if earlier := Counter(row.conclusion for row in group.rows[_MOST_OTHER_NIGHTS:]):
        counts = ", ".join(f"{count} {conclusion}" for conclusion, count in earlier.items())
        lines.append(f"Earlier nights: {counts}.")
    return {"title": group.title, "lines": lines}
