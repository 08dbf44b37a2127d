"""The whole night, as the PDF draws it."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.events import EVENT_KINDS
from analysis.scoring import Result
from apnea_web.reports.clock import DAY_S, NightClock
from apnea_web.reports.pdf.panel import COLOURS, Panel, Span, chart
from apnea_web.studies.verdict import shown_breathing_rates, shown_sleep

_WIDTH_PT = 430
_TICK_STEPS_S = (60, 300, 600, 1800, 3600, 7200, 14400, 43200)
# Heights differ too, for a print in black and white.
_LABEL_HEIGHTS = {"apnea": 1, "normal": 0.35, "unscored": 1}
_RHYTHM_KINDS = ("irregular-rhythm", "fast-rate", "slow-rate", "pause")
_STAGE_LEVELS = {"W": 4, "REM": 3, "N1": 2, "N2": 1, "sleep": 1, "N3": 0}


@dataclass(frozen=True)
class Laboratory:
    """What a sleep laboratory found in the same night."""

    ahi: float | None
    #: Each as a start, an end and a name.
    events: list[tuple[float, float, str]]
    stages: list[tuple[float, float, str]]


def night_chart(result: Result, laboratory: Laboratory | None) -> dict[str, Any]:
    span_s = (0.0, float(len(result.minutes) * MINUTE_S))
    kinds = [kind for kind in _RHYTHM_KINDS if _events(result, kind)]
    asleep = shown_sleep(result)
    has_spo2 = any(minute.spo2_lowest is not None for minute in result.minutes)
    panels = [_labels(result, span_s), *_laboratory(laboratory, span_s)]
    panels.append(_probability(result, span_s))
    keys = {label: label.capitalize() for label in _LABEL_HEIGHTS}
    if any(each is not None for each in asleep):
        panels.append(_sleep(asleep, span_s))
        keys |= {"asleep": "Asleep", "awake": "Awake"}
    if has_spo2:
        panels.append(_spo2(result, span_s))
        keys["desaturation"] = EVENT_KINDS["desaturation"]
    rates = [minute.heart_rate_bpm for minute in result.minutes]
    panels.append(_by_minute("Heart rate, bpm", rates, span_s, 40, 10))
    if kinds:
        panels.append(_rhythm(result, kinds, span_s))
        keys |= {kind: EVENT_KINDS[kind] for kind in kinds}
    return _on_the_clock(result, panels) | {
        "keys": [
            {"title": title, "colour": COLOURS[name], "height": _LABEL_HEIGHTS.get(name, 1)}
            for name, title in keys.items()
        ]
    }


def breathing_chart(result: Result) -> dict[str, Any] | None:
    rates, span_s = shown_breathing_rates(result), (0.0, float(len(result.minutes) * MINUTE_S))
    if not any(rates):
        return None
    return _on_the_clock(result, [_by_minute("Breaths a minute", rates, span_s, 32, 5)])


def _on_the_clock(result: Result, panels: list[Panel]) -> dict[str, Any]:
    clock, length_s = NightClock.of(result), panels[0].span_s[1]
    step_s = next((step for step in _TICK_STEPS_S if length_s / step <= 11), DAY_S)
    times_s = np.arange(-clock.start_of_day_s % step_s, length_s, step_s).tolist()
    ticks = {time_s: clock.at(time_s + 0.5) for time_s in times_s}
    if names := clock.day_names:
        ticks |= {t: names[clock.day_of(t + 0.5)] for t, text in ticks.items() if text == "00:00"}
    return chart(panels, ticks) | {"axis": clock.axis_title}


def _labels(result: Result, span_s: Span) -> Panel:
    panel, runs = Panel("Label", (_WIDTH_PT, 12), span_s), _runs(m.label for m in result.minutes)
    for label, height in _LABEL_HEIGHTS.items():
        panel.boxes(label, [(*run, 0, height) for run in runs.get(label, [])])
    return panel


def _probability(result: Result, span_s: Span) -> Panel:
    panel = Panel("Probability of apnea", (_WIDTH_PT, 30), span_s, ticks={0: "0", 1: "1"})
    for label in ("apnea", "normal"):
        own = [minute for minute in result.minutes if minute.label == label]
        panel.boxes(label, [(m.start_s, m.start_s + MINUTE_S, 0, m.probability or 0) for m in own])
    return panel


def _laboratory(laboratory: Laboratory | None, span_s: Span) -> list[Panel]:
    if laboratory is None or not (laboratory.events or laboratory.stages):
        return []
    events = Panel("Lab events", (_WIDTH_PT, 9), span_s)
    events.boxes("laboratory", [(start, end, 0, 1) for start, end, _ in laboratory.events], 0.25)
    if not laboratory.stages:
        return [events]
    is_staged = any(stage not in ("W", "sleep") for *_, stage in laboratory.stages)
    names = {4.5: "W", 3.5: "R", 2.5: "1", 1.5: "2", 0.5: "3"} if is_staged else {4.5: "W"}
    stages = Panel("Lab stages", (_WIDTH_PT, 30), span_s, high=5, ticks=dict(names))
    levels = [(start, end, _STAGE_LEVELS[stage]) for start, end, stage in laboratory.stages]
    stages.boxes("laboratory", [(start, end, at + 0.15, at + 0.85) for start, end, at in levels])
    return [events, stages]


def _sleep(asleep: list[float | None], span_s: Span) -> Panel:
    runs = _runs(None if each is None else each >= 0.5 for each in asleep)
    panel = Panel("Sleep", (_WIDTH_PT, 8), span_s)
    for colour, is_asleep in (("asleep", True), ("awake", False)):
        panel.boxes(colour, [(*run, 0, 1) for run in runs.get(is_asleep, [])])
    return panel


def _spo2(result: Result, span_s: Span) -> Panel:
    lowest = np.array([minute.spo2_lowest for minute in result.minutes], dtype=float)
    panel = Panel("SpO2, % (lowest)", (_WIDTH_PT, 46), span_s).for_spo2(float(np.nanmin(lowest)))
    top = panel.low + 0.1 * (panel.high - panel.low)
    falls = [(*fall, panel.low, top) for fall in _events(result, "desaturation")]
    return panel.boxes("desaturation", falls, 0.25).line(_middles_s(lowest), lowest)


def _rhythm(result: Result, kinds: list[str], span_s: Span) -> Panel:
    panel = Panel("Rhythm", (_WIDTH_PT, 4 + 4 * len(kinds)), span_s, high=len(kinds))
    for row, kind in enumerate(kinds):
        panel.boxes(kind, [(*event, row, row + 1) for event in _events(result, kind)], 1.2)
    return panel


def _by_minute(
    title: str, values: list[float | None], span_s: Span, height_pt: int, step: int
) -> Panel:
    series = np.array(values, dtype=float)
    panel = Panel(title, (_WIDTH_PT, height_pt), span_s).fitted(series, step)
    return panel.line(_middles_s(series), series)


def _middles_s(by_minute: FloatArray) -> FloatArray:
    return (np.arange(len(by_minute)) + 0.5) * MINUTE_S


def _events(result: Result, kind: str) -> list[Span]:
    return [(event.start_s, event.end_s) for event in result.events if event.kind == kind]


def _runs(by_minute: Iterable[object]) -> dict[object, list[Span]]:
    runs: dict[object, list[Span]] = {}
    start_s = 0
    for value, run in groupby(by_minute):
        stop_s = start_s + len(list(run)) * MINUTE_S
        runs.setdefault(value, []).append((start_s, stop_s))
        start_s = stop_s
    return runs
