"""Five minutes of apnea beside five of quiet sleep, drawn to one scale."""

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import MINUTE_S, FloatArray
from analysis.scoring import Minute, Result
from apnea_web.reports.clock import NightClock
from apnea_web.reports.pdf.panel import Panel, Span, chart
from apnea_web.studies.excerpt import Excerpt, Trace
from apnea_web.studies.thinning import thin

STRETCH_MINUTES = 5
_STRIP_S = 6
_WIDTH_PT = 200
_LONGEST_INTERVAL_S = 3.0
# Else the ripple of a quiet heart would fill its panel, and look like cycles.
_LEAST_RANGE_BPM = 30

Stretch = Sequence[Minute]


def examples(
    result: Result, read_excerpt: Callable[[float, float], Excerpt]
) -> list[dict[str, Any]]:
    clock = NightClock.of(result)
    chosen = {label: typical_stretch(result, label) for label in ("apnea", "normal")}
    spans = {
        label: (stretch[0].start_s, stretch[-1].start_s + MINUTE_S)
        for label, stretch in chosen.items()
        if stretch
    }
    excerpts = {label: read_excerpt(*span) for label, span in spans.items()}
    shown = []
    for label, stretch in chosen.items():
        example: dict[str, Any] = {"label": label, "title": _title(label, stretch)}
        if stretch:
            span_s, excerpt, both = spans[label], excerpts[label], list(excerpts.values())
            example["detail"] = clock.between(*span_s)
            example["charts"] = [_minutes(result, span_s, excerpt, both)]
            example["charts"] += [_strip(excerpt, both)] if excerpt.ecg else []
        shown.append({"detail": "no such stretch was scored", "charts": []} | example)
    return shown if spans else []


def examples_note(result: Result) -> str:
    pattern = "In apnea the SpO2 falls after each event, and recovers as breathing resumes."
    if "beats" in result.signals_used:
        pattern = "In apnea the heart slows during each event, and speeds up as breathing resumes."
    return f"{pattern} Both sides share one scale."


def typical_stretch(result: Result, label: str) -> Stretch | None:
    """Of the surest clean stretches, one whose heart rate is plainer than in three quarters of
    them: it swings more for apnea, and less for normal. Never the extreme, often an artefact."""
    minutes, sign = result.minutes, 1 if label == "apnea" else -1
    stretches = [
        stretch
        for first in range(len(minutes) - STRETCH_MINUTES + 1)
        if _is_of(label, stretch := minutes[first : first + STRETCH_MINUTES])
    ]
    for is_preferred in (_is_unedited, _is_clean, _is_asleep):
        stretches = list(filter(is_preferred, stretches)) or stretches
    stretches.sort(key=lambda stretch: -sign * fmean(m.probability or 0 for m in stretch))
    surest = stretches[: len(stretches) // 3 + 1]
    surest.sort(key=lambda stretch: -sign * fmean(m.evidence.swing or 0 for m in stretch))
    return surest[len(surest) // 4] if surest else None


def _is_of(label: str, stretch: Stretch) -> bool:
    labels: list[str] = [minute.label for minute in stretch]
    # Apnea comes in short runs in a mild night.
    fewest = STRETCH_MINUTES // 2 + 1 if label == "apnea" else STRETCH_MINUTES
    return "unscored" not in labels and labels.count(label) >= fewest


def _is_unedited(stretch: Stretch) -> bool:
    return not any(minute.edited for minute in stretch)


def _is_clean(stretch: Stretch) -> bool:
    return all((minute.signal_quality or 0) >= 0.95 for minute in stretch)


def _is_asleep(stretch: Stretch) -> bool:
    return all((minute.asleep or 0) >= 0.5 for minute in stretch)


def _title(label: str, stretch: Stretch | None) -> str:
    if label == "apnea":
        return "Labelled apnea"
    return "Quiet sleep" if stretch and _is_asleep(stretch) else "Labelled normal"


def _minutes(result: Result, span_s: Span, excerpt: Excerpt, both: list[Excerpt]) -> dict[str, Any]:
    panels = [_heart_panel(span_s, excerpt, both)] if result.has_heart or not excerpt.spo2 else []
    if excerpt.spo2:
        lowest = np.nanmin(np.append(_joined([each.spo2 for each in both]), 100))
        spo2 = Panel("SpO2, %", (_WIDTH_PT, 44 if panels else 90), span_s).for_spo2(float(lowest))
        falls = [
            (event.start_s, event.end_s, spo2.low, spo2.high)
            for event in result.events
            if event.kind == "desaturation"
            and span_s[0] < event.end_s
            and event.start_s < span_s[1]
        ]
        spo2.boxes("desaturation", falls, opacity=0.25)
        panels.append(spo2.line(excerpt.spo2.times_s, excerpt.spo2.samples))
    if excerpt.ecg:
        edr = Panel("Breathing (EDR)", (_WIDTH_PT, 32), span_s)
        edr.fitted(_joined([each.edr for each in both]), None)
        panels.append(edr.line(excerpt.edr.times_s, excerpt.edr.samples, 0.4))
    ticks = {span_s[0] + n * MINUTE_S: f"{n} min" for n in range(STRETCH_MINUTES + 1)}
    return chart(panels, ticks)


def _heart_panel(span_s: Span, excerpt: Excerpt, both: list[Excerpt]) -> Panel:
    rate = Panel("Heart rate, bpm", (_WIDTH_PT, 56), span_s)
    rates_bpm = np.concatenate([_heart_rate(each)[1] for each in both])
    rates_bpm = rates_bpm[np.isfinite(rates_bpm)]
    if len(rates_bpm):
        least_range = np.median(rates_bpm) + np.array([-0.5, 0.5]) * _LEAST_RANGE_BPM
        rate.fitted(np.append(rates_bpm, least_range), 10)
    return rate.line(*_heart_rate(excerpt))


def _strip(excerpt: Excerpt, both: list[Excerpt]) -> dict[str, Any]:
    """The first seconds of the ECG, with a dot above each beat."""

    def first_seconds(each: Excerpt) -> Trace:
        assert each.ecg
        return each.ecg.cut(each.ecg.start_s, each.ecg.start_s + _STRIP_S)

    ecg = first_seconds(excerpt)
    panel = Panel("ECG, mV", (_WIDTH_PT, 34), (ecg.start_s, ecg.start_s + _STRIP_S))
    panel.fitted(_joined([first_seconds(each) for each in both]), 0.5)
    panel.line(*thin(ecg, 2000), 0.4).dots(excerpt.beats_s[excerpt.beats_s < panel.span_s[1]])
    return chart([panel], {ecg.start_s + s: f"{s} s" for s in range(0, _STRIP_S + 1, 2)})


def _heart_rate(excerpt: Excerpt) -> tuple[FloatArray, FloatArray]:
    """The median of five beats, so that an ectopic or a missed one does not set the scale."""
    intervals_s = median_filter(np.diff(excerpt.beats_s), 5, mode="mirror")
    return excerpt.beats_s[1:], 60 / np.where(
        intervals_s < _LONGEST_INTERVAL_S, intervals_s, np.nan
    )


def _joined(traces: list[Trace | None]) -> FloatArray:
    return np.concatenate([[], *(trace.samples for trace in traces if trace)])
