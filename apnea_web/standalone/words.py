"""A night as plain text."""

from analysis.recording import FileFate
from analysis.user_text import isolated
from apnea_web.reports import wording
from apnea_web.reports.key_figures import key_figures
from apnea_web.reports.wording import Figure
from apnea_web.standalone.night import ScreenedNight


def in_words(night: ScreenedNight) -> str:
    result, verdict = night.result, night.verdict
    key = key_figures(result, verdict, are_lights_set=False)
    ahi = [Figure("Estimated AHI", verdict.ahi_text)] * bool(verdict.ahi_text)
    figures = [*ahi, *key.night, *key.oximetry, *key.further]
    paragraphs = [
        [
            wording.SIMULATED if result.provenance.input.simulated else "",
            verdict.headline,
            *(alert.line for alert in verdict.alerts),
            verdict.research_notice,
            *(reason.text for reason in verdict.reasons),
            key.why_no_ahi,
            verdict.advice,
        ],
        [f"Caution: {caution.text}" for caution in wording.cautions_beside(result, verdict)],
        [
            *(f"{f.title:17} {f.value}" + (f" ({f.detail})" if f.detail else "") for f in figures),
            f"{'Source':18}{wording.describe_source(result)}",
            f"{'Calibration':18}{wording.describe_calibration(result)}",
        ],
        [f"File {describe_fate(fate)}" for fate in night.recording.files],
        [
            key.oximetry_note,
            key.adequacy,
            *(f"Note: {note.text}" for note in result.notes),
            wording.NOT_A_DEVICE,
        ],
    ]
    return "\n\n".join("\n".join(filter(None, lines)) for lines in paragraphs if lines)


def describe_fate(fate: FileFate) -> str:
    outcome = "used." if fate.is_used else f"not used. {fate.cause}"
    return f"{isolated(fate.name)}: {fate.held}, {outcome}"
