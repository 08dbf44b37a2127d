"""What the report holds, as the data that ``report.typ`` sets."""

import re
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from analysis.arrays import MINUTE_S
from analysis.scoring import Minute, Result
from apnea_web.dates import format_moment
from apnea_web.reports import wording
from apnea_web.reports.clock import NightClock
from apnea_web.reports.pdf import charts
from apnea_web.studies.excerpt import Excerpt

# Control codes have no letter, and a direction override would turn what follows it around.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass(frozen=True, kw_only=True)
class Signature:
    physician: str
    signed_at: str
    conclusion: str
    interpretation: str
    version: int
    amendment_reason: str


@dataclass(frozen=True, kw_only=True)
class Details:
    """What a report says besides the result."""

    patient: str
    record_number: str = ""
    #: Birth date, age and sex, in words.
    demographics: str = ""
    clinic: str = ""
    paper: str = "a4"
    made_at: datetime
    is_simulated: bool = False
    warnings: list[str] = field(default_factory=list)
    corrections: list[str] = field(default_factory=list)
    #: Before the corrections, where there are any.
    automatic: Result | None = None
    signature: Signature | None = None


class Pdf(NamedTuple):
    content: bytes
    #: Names the font, if one is missing.
    font_complaint: str | None


def build_pdf(
    result: Result, details: Details, read_excerpt: Callable[[float, float], Excerpt]
) -> Pdf:
    from apnea_web.reports.pdf.typesetting import typeset

    clock, provenance = NightClock.of(result), result.provenance
    automatic = wording.summarise(details.automatic) if details.automatic else None
    data = {
        "paper": details.paper,
        "clinic": details.clinic,
        "patient": details.patient,
        "record_number": details.record_number,
        "demographics": details.demographics,
        "made_at": format_moment(details.made_at),
        "simulated": wording.SIMULATED if details.is_simulated else None,
        "period": clock.period(result.duration_s),
        "source": wording.describe_source(result),
        "summary": asdict(wording.summarise(result)),
        "automatic": f"{automatic.headline}, AHI {automatic.ahi}" if automatic else None,
        "warnings": details.warnings,
        "notes": [note.text for note in result.notes],
        "corrections": details.corrections,
        "signature": asdict(details.signature) if details.signature else None,
        "timeline": charts.timeline(result, clock),
        "examples": _examples(result, clock, read_excerpt),
        "method": wording.describe_method(result),
        "model_summary": " ".join(provenance["model"]["summary"]),
        "limits": wording.LIMITS,
        "statements": f"{wording.NOT_A_DEVICE} {wording.NOT_RULED_OUT}",
        "provenance": f"Apnea Web {provenance['version']} · model {provenance['model']['name']} "
        f"{(provenance['model']['sha256'] or '')[:12]} · recording "
        f"{(provenance['input']['sha256'] or '')[:16]}",
        "font_notice": None,
    }
    return Pdf(*typeset(_printable(data)))


def _examples(
    result: Result, clock: NightClock, read_excerpt: Callable[[float, float], Excerpt]
) -> list[dict[str, Any]]:
    chosen = {label: _typical(result, label) for label in ("apnea", "normal")}
    excerpts = {k: read_excerpt(m.start_s, m.start_s + MINUTE_S) for k, m in chosen.items() if m}
    scales = charts.shared_scales(list(excerpts.values()))
    return [
        {
            "label": label,
            "title": f"{label.capitalize()} minute"
            + (f" at {clock.at(minute.start_s)}" if minute else ""),
            "detail": f"probability of apnea {minute.probability:.0%}"
            if minute
            else "none in this night",
            "chart": charts.example(minute, excerpts[label], scales) if minute else None,
        }
        for label, minute in chosen.items()
    ]


def _typical(result: Result, label: str) -> Minute | None:
    """A clean minute of which the model is surer than of three quarters, but not its extreme."""
    own = [minute for minute in result.minutes if minute.label == label]
    clean = [m for m in own if (m.signal_quality or 0) >= 0.95 and not m.edited] or own
    clean.sort(key=lambda minute: minute.probability or 0, reverse=label == "apnea")
    return clean[len(clean) // 4] if clean else None


def _printable(value: Any) -> Any:
    if isinstance(value, str):
        return _UNPRINTABLE.sub(" ", value.replace("\r\n", "\n"))
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    return [_printable(item) for item in value] if isinstance(value, list | tuple) else value
