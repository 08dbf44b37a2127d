"""The whole night, as the PDF draws it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.events import EVENT_KINDS
from analysis.scoring import Result, drawn_asleep
from apnea_web.reports.clock import DAY_S, NightClock
from apnea_web.reports.pdf.panel import COLOURS, DIMMED, Panel, Span, chart
from apnea_web.reports.wording import has_labels, has_spo2
from apnea_web.studies.excerpt import Trace
from apnea_web.studies.verdict import shown_breathing_rates

_WIDTH_PT = 430
# A column of the EDR spans a breath at least, so that its height is the breath's depth.
_EDR_COLUMNS, _SHORTEST_EDR_COLUMN_S = 900, 8
_TICK_STEPS_S = (60, 300, 600, 1800, 3600, 7200, 14400, 43200)
# Heights differ too, for a print in black and white.
_LABEL_HEIGHTS = {"apnea": 1, "normal": 0.35, "unscored": 1}
_SCORED = ("apnea", "normal")
_RHYTHM_KINDS = ("irregular-rhythm", "fast-rate", "slow-rate", "pause")
_STAGE_LEVELS = {"W": 4, "REM": 3, "N1": 2, "N2": 1, "sleep": 1, "N3": 0}


@dataclass(frozen=True)
class Laboratory:
    """What a sleep laboratory found in the same night."""

    ahi: float | None
    #: Each as a start, an end and a name.
    events: list[tuple[float, float, str]]
    stages: list[tuple[float, float, str]]
    #: Why its AHI may not be this night's, or not a clinical one.
    warnings: tuple[str, ...] = ()


def night_chart(result: Result, laboratory: Laboratory | None, edr: Trace) -> dict[str, Any]:
    minutes, span_s = result.minutes, (0.0, float(len(result.minutes) * MINUTE_S))
    panels, keys = _laboratory(laboratory, span_s), {}
    if has_labels(result):
        panels = [_labels(result, span_s), *panels, _probability(result, span_s)]
        keys = {label: label.capitalize() for label in _LABEL_HEIGHTS}
    if any(minute.if_counted in _SCORED or minute.spo2_excluded for minute in minutes):
        keys["left-out"] = "Pale: left out"
    if any(each is not None for each in drawn_asleep(result)):
        panels.append(_sleep(result, span_s))
        keys |= {"asleep": "Asleep", "awake": "Awake"}
    if has_spo2(result):
        panels.append(_spo2(result, span_s))
        keys["desaturation"] = EVENT_KINDS["desaturation"]
    if result.provenance.input.has_ecg:
        panels.append(_breathing(result, edr, span_s))
    if result.has_heart:
        rates = [minute.heart_rate_bpm for minute in minutes]
        panels.append(_by_minute("Heart rate, bpm", rates, span_s, 36, 10))
    found = {event.kind for event in (*result.events, *result.dismissed_events)}
    if kinds := [kind for kind in _RHYTHM_KINDS if kind in found]:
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
    panel = Panel("Label", (_WIDTH_PT, 12), span_s)
    runs = _runs(
        (m.if_counted if m.if_counted in _SCORED else None, m.label) for m in result.minutes
    )
    for label, height in _LABEL_HEIGHTS.items():
        panel.boxes(label, [(*run, 0, height) for run in runs.get((None, label), [])])
        left_out = runs.get((label, "unscored"), [])
        panel.boxes(label, [(*run, 0, height) for run in left_out], opacity=DIMMED)
    return panel


def _probability(result: Result, span_s: Span) -> Panel:
    panel = Panel("Chance of apnea, %", (_WIDTH_PT, 26), span_s, ticks={0: "0", 1: "100"})
    for label in _SCORED:
        counted = [minute for minute in result.minutes if minute.label == label]
        left_out = [minute for minute in result.minutes if minute.if_counted == label]
        for own, opacity in ((counted, 1), (left_out, DIMMED)):
            bars = [(m.start_s, m.start_s + MINUTE_S, 0, m.probability or 0) for m in own]
            panel.boxes(label, bars, opacity=opacity)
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


def _sleep(result: Result, span_s: Span) -> Panel:
    is_counted = (minute.label != "unscored" for minute in result.minutes)
    runs = _runs(zip(drawn_asleep(result), is_counted, strict=True))
    panel = Panel("Sleep", (_WIDTH_PT, 8), span_s)
    for colour, is_asleep in (("asleep", True), ("awake", False)):
        for counts, opacity in ((True, 1), (False, DIMMED)):
            own = runs.get((is_asleep, counts), [])
            panel.boxes(colour, [(*run, 0, 1) for run in own], opacity=opacity)
    return panel


def _spo2(result: Result, span_s: Span) -> Panel:
    lowest = np.array([minute.spo2_lowest for minute in result.minutes], dtype=float)
    is_excluded = np.array([minute.spo2_excluded for minute in result.minutes])
    panel = Panel("Lowest SpO2, %", (_WIDTH_PT, 46 if result.has_heart else 110), span_s)
    panel.for_spo2(float(np.nanmin([100, *lowest])))
    top = panel.low + 4 / panel.size_pt[1] * (panel.high - panel.low)
    _draw_events(panel, result, "desaturation", (panel.low, top), 0.25)
    panel.line(_middles_s(lowest), np.where(is_excluded, lowest, np.nan), colour="unscored")
    return panel.line(_middles_s(lowest), np.where(is_excluded, np.nan, lowest))


def _breathing(result: Result, edr: Trace, span_s: Span) -> Panel:
    """The EDR's swing within each column. Minutes without a usable ECG stay empty."""
    panel = Panel("Breathing (EDR)", (_WIDTH_PT, 28), span_s, low=-1)
    width = math.ceil(max(span_s[1] / _EDR_COLUMNS, _SHORTEST_EDR_COLUMN_S) * edr.fs)
    columns = edr.samples[: len(edr.samples) // width * width].reshape(-1, width)
    swings, starts_s = np.ptp(columns, axis=1), np.arange(len(columns)) * width / edr.fs
    is_usable = np.array([minute.heart_rate_bpm is not None for minute in result.minutes])
    minutes = np.minimum(starts_s // MINUTE_S, len(is_usable) - 1).astype(int)
    is_drawn = np.isfinite(swings) & is_usable[minutes]
    if not is_drawn.any():
        return panel
    heights = 0.8 * swings[is_drawn] / (np.percentile(swings[is_drawn], 95) or 1)
    starts_s = starts_s[is_drawn]
    bars = zip(starts_s, starts_s + width / edr.fs, -heights, heights, strict=True)
    return panel.boxes("breathing", bars)


def _rhythm(result: Result, kinds: list[str], span_s: Span) -> Panel:
    panel = Panel("Rhythm", (_WIDTH_PT, 4 + 4 * len(kinds)), span_s, high=len(kinds))
    for row, kind in enumerate(kinds):
        _draw_events(panel, result, kind, (row, row + 1), 1.2)
    return panel


def _draw_events(
    panel: Panel, result: Result, kind: str, levels: tuple[float, float], least_width_pt: float
) -> None:
    for events, opacity in ((result.events, 1), (result.dismissed_events, DIMMED)):
        own = [(event.start_s, event.end_s, *levels) for event in events if event.kind == kind]
        panel.boxes(kind, own, least_width_pt, opacity)


def _by_minute(
    title: str, values: list[float | None], span_s: Span, height_pt: int, step: int
) -> Panel:
    series = np.array(values, dtype=float)
    panel = Panel(title, (_WIDTH_PT, height_pt), span_s).fitted(series, step)
    return panel.line(_middles_s(series), series)


def _middles_s(by_minute: FloatArray) -> FloatArray:
    return (np.arange(len(by_minute)) + 0.5) * MINUTE_S


def _runs(by_minute: Iterable[object]) -> dict[object, list[Span]]:
    runs: dict[object, list[Span]] = {}
    start_s = 0
    for value, run in groupby(by_minute):
        stop_s = start_s + len(list(run)) * MINUTE_S
        runs.setdefault(value, []).append((start_s, stop_s))
        start_s = stop_s
    return runs
