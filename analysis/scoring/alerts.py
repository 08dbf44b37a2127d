"""What should worry a report's reader whatever the decision, as far as a result alone shows it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from analysis.scoring.dropped import describe_dropped
from analysis.scoring.oxygen import ADEQUATE_COVERAGE, LONG_HYPOXAEMIA_MINUTES
from analysis.scoring.result import Result
from analysis.scoring.rhythm import arrhythmias
from analysis.scoring.vetoes import lost_files
from analysis.scoring.words import duration
from analysis.user_text import quoted

Level = Literal["urgent", "warning"]

#: Any one of these is severe: the lowest SpO2, or the time under 90% in minutes or as a share.
_SEVERE_LOWEST_PERCENT, _SEVERE_MINUTES, _SEVERE_PERCENT_OF_TIME = 75, 60, 20
#: A restless sleeper's heart can look irregular for less, and a walker's can be nearly this fast.
_URGENT_IRREGULAR_MINUTES, _URGENT_FAST_BPM, _URGENT_SLOW_BPM = 10, 150, 30


@dataclass(frozen=True)
class Alert:
    code: str
    level: Level
    #: The few words that a list has room for.
    title: str
    text: str
    #: The name of the file that it is about, if any.
    subject: str = ""


def alerts_of(result: Result) -> list[Alert]:
    """The urgent ones first."""
    found = [*_of_oxygen(result), *_of_rhythm(result), *_of_omissions(result)]
    return sorted(found, key=lambda alert: alert.level != "urgent")


def _of_oxygen(result: Result) -> Iterator[Alert]:
    figures = result.oximetry
    if figures:
        is_long = figures.minutes_below_90 >= LONG_HYPOXAEMIA_MINUTES
        text = (
            f"the SpO2 falls to {figures.lowest:.0f}%, and is under 90% for "
            f"{duration(max(figures.minutes_below_90, 1))}."
        )
        if (
            figures.lowest < _SEVERE_LOWEST_PERCENT
            or round(figures.minutes_below_90) >= _SEVERE_MINUTES  # as the text rounds it
            or (is_long and (figures.percent_below_90 or 0) >= _SEVERE_PERCENT_OF_TIME)
        ):
            advice = "Check the trace for artefact. If it is real, assess the patient promptly."
            title = "Severe hypoxaemia"
            yield Alert("hypoxaemia", "urgent", title, f"{title}: {text} {advice}")
        elif is_long:
            advice = "Look for the cause, which may be apnea, or lung or heart disease."
            yield Alert("hypoxaemia", "warning", "Hypoxaemia", f"Hypoxaemia: {text} {advice}")
    title = "Oximetry inadequate"
    if figures is None and result.provenance.input.has_spo2:
        text = "too little of the night has valid SpO2 to give any figures."
        yield Alert("oximetry-inadequate", "warning", title, f"{title}: {text}")
    elif figures and figures.coverage is not None and figures.coverage < ADEQUATE_COVERAGE:
        text = (
            f"{figures.coverage:.0%} of the night. The SpO2 is valid for only "
            f"{duration(figures.valid_minutes)}, so the worst of the night may have been missed."
        )
        yield Alert("oximetry-inadequate", "warning", title, f"{title}: {text}")


def _of_rhythm(result: Result) -> Iterator[Alert]:
    has_ecg = result.provenance.input.has_ecg
    found = list(
        arrhythmias(result.minutes, result.events, result.dismissed_events, has_ecg=has_ecg)
    )
    is_known = any(reason.code == "atrial-fibrillation" for reason in result.reasons)
    for each in found:
        code = each.kind
        match each.kind:
            case "irregular-rhythm":
                code = "atrial-fibrillation"
                title = "Known atrial fibrillation" if is_known else "Possible atrial fibrillation"
                is_urgent = each.size >= _URGENT_IRREGULAR_MINUTES and not is_known
            case "fast-rate":
                title, is_urgent = "Very fast heart rate", each.size >= _URGENT_FAST_BPM
            case "slow-rate":
                title, is_urgent = "Very slow heart rate", each.size < _URGENT_SLOW_BPM
            case _:
                title, is_urgent = "Pause in the heartbeat", True
        yield Alert(code, "urgent" if is_urgent else "warning", title, each.text)


def _of_omissions(result: Result) -> Iterator[Alert]:
    if result.dropped and result.dropped.is_much:
        title = "Part of the night left out"
        yield Alert("dropped-sleep", "warning", title, describe_dropped(result.dropped))
    for file in lost_files(result.files, result.foreign_files):
        text = f"The file {quoted(file.name)} was not used, and could have shown apnea."
        yield Alert(
            "file-left-out", "warning", "File left out", f"{text} {file.cause}".strip(), file.name
        )
