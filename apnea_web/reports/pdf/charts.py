"""The PDF's charts: SVG drawings without text, and the labels that Typst sets around them."""

import math
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray, true_runs
from analysis.scoring import Minute, Result
from apnea_web.reports.clock import NightClock
from apnea_web.studies.excerpt import Excerpt, Trace
from apnea_web.studies.thinning import thin

COLOURS = {"apnea": "#d55e00", "normal": "#0072b2", "unscored": "#c3cbd2"}
_INK = "#17242f"
# Each drawing's size in points on the page, so that its strokes are not stretched.
_WIDTH = 470
_TICK_STEPS_S = (10, 60, 300, 600, 1800, 3600, 7200, 14400, 43200)


@dataclass
class Panel:
    """One strip of a chart. ``low`` and ``high`` are the values at its bottom and its top."""

    title: str
    height: int
    span_s: tuple[float, float]
    low: float = 0
    high: float = 1
    ticks: tuple[float, ...] = ()
    _shapes: list[str] = field(default_factory=list)

    def x(self, time_s: FloatArray) -> FloatArray:
        return (time_s - self.span_s[0]) / (self.span_s[1] - self.span_s[0]) * _WIDTH

    def y(self, value: FloatArray) -> FloatArray:
        return (1 - np.clip((value - self.low) / (self.high - self.low), 0, 1)) * self.height

    def line(self, times_s: FloatArray, values: FloatArray, width: float = 0.6) -> "Panel":
        x, y = self.x(times_s), self.y(values)
        path = "".join(
            "M"
            + " ".join(
                f"{a:.2f},{b:.1f}" for a, b in zip(x[first:stop], y[first:stop], strict=True)
            )
            for first, stop in true_runs(np.isfinite(y))
        )
        style = f'fill="none" stroke="{_INK}" stroke-width="{width}" stroke-linejoin="round"'
        self._shapes.append(f'<path d="{path}" {style}/>')
        return self

    def bars(self, colour: str, bars: list[tuple[float, float, float]]) -> None:
        """Each from a start to a stop, in seconds, and from the bottom up to a value."""
        path = ""
        for start_s, stop_s, value in bars:
            (left, right), top = self.x(np.array([start_s, stop_s])), self.y(np.array(value))
            path += f"M{left:.2f},{self.height}V{top:.1f}H{right:.2f}V{self.height}z"
        self._shapes.append(f'<path d="{path}" fill="{colour}"/>')

    def dots(self, times_s: FloatArray, value: float) -> None:
        y = self.y(np.array(value))
        self._shapes += [
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="0.9" fill="#526270"/>' for x in self.x(times_s)
        ]

    def to_json(self) -> dict[str, object]:
        size = f'width="{_WIDTH}" height="{self.height}"'
        return {
            "title": self.title,
            "height": self.height,
            "svg": f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(self._shapes)}</svg>',
            "ticks": [
                {"at": float(self.y(np.array(tick))) / self.height, "text": f"{tick:g}"}
                for tick in self.ticks
            ],
        }


def timeline(result: Result, clock: NightClock) -> dict[str, object]:
    span_s = (0.0, float(len(result.minutes) * MINUTE_S))
    labels = Panel("Label", 12, span_s)
    probability = Panel("Probability of apnea", 48, span_s, ticks=(0, 0.5, 1))
    for label, colour in COLOURS.items():
        runs = [
            list(run) for key, run in groupby(result.minutes, lambda m: m.label) if key == label
        ]
        # Heights differ too, for a print in black and white.
        height = {"apnea": 1, "normal": 0.35, "unscored": 1}[label]
        labels.bars(colour, [(run[0].start_s, run[-1].start_s + MINUTE_S, height) for run in runs])
        own = [minute for run in runs for minute in run]
        probability.bars(
            colour, [(m.start_s, m.start_s + MINUTE_S, m.probability or 0) for m in own]
        )
    middles_s = np.array([minute.start_s + MINUTE_S / 2 for minute in result.minutes])
    panels = [labels, probability]
    for title, name, step in (
        ("Heart rate, bpm", "heart_rate_bpm", 10),
        ("Breaths a minute", "breaths_per_minute", 5),
    ):
        values = np.array([getattr(minute, name) for minute in result.minutes], dtype=float)
        panels.append(_fitted(title, 48, span_s, values, step).line(middles_s, values))

    step_s = next((step for step in _TICK_STEPS_S[1:] if span_s[1] / step <= 11), 86_400)
    times_s = np.arange(-clock.start_of_day_s % step_s, span_s[1], step_s)
    ticks = [{"at": t / span_s[1], "text": clock.at(t + 0.5)} for t in times_s.tolist()]
    return {
        "panels": [panel.to_json() for panel in panels],
        "ticks": ticks,
        "axis": clock.axis_title,
    }


def example(minute: Minute, excerpt: Excerpt, scales: dict[str, FloatArray]) -> dict[str, object]:
    """``scales`` holds the values of both examples, so that they are drawn to one scale."""
    span_s = (float(minute.start_s), float(minute.start_s + MINUTE_S))
    panels = []
    if excerpt.ecg:
        ecg = _fitted("ECG, mV", 66, span_s, scales["ecg"], 0.5)
        ecg.line(*thin(excerpt.ecg, 4000), width=0.35)
        ecg.dots(excerpt.beats_s, ecg.high - 0.04 * (ecg.high - ecg.low))
        panels.append(ecg)
    rr = _fitted("RR, ms", 38, span_s, scales["rr"], 100)
    edr = _fitted("EDR", 38, span_s, scales["edr"], None)
    panels += [
        rr.line(excerpt.beats_s[1:], np.diff(excerpt.beats_s) * 1000),
        edr.line(excerpt.edr.times_s, excerpt.edr.samples),
    ]
    ticks = [{"at": s / MINUTE_S, "text": f"{s} s"} for s in range(0, MINUTE_S + 1, 10)]
    return {"panels": [panel.to_json() for panel in panels], "ticks": ticks, "axis": ""}


def shared_scales(excerpts: list[Excerpt]) -> dict[str, FloatArray]:
    def joined(series: list[Trace | None]) -> FloatArray:
        return np.concatenate([[], *(each.samples for each in series if each)])

    rr_ms = np.concatenate([[], *(np.diff(excerpt.beats_s) * 1000 for excerpt in excerpts)])
    return {
        "ecg": joined([excerpt.ecg for excerpt in excerpts]),
        "edr": joined([excerpt.edr for excerpt in excerpts]),
        "rr": rr_ms[rr_ms < 3000],
    }


def _fitted(
    title: str, height: int, span_s: tuple[float, float], values: FloatArray, step: float | None
) -> Panel:
    """With a ``step``, the range ends on its multiples and is labelled."""
    known = values[np.isfinite(values)]
    if len(known) == 0:
        return Panel(title, height, span_s)
    low, high = float(known.min()), float(known.max())
    if step is None:
        margin = 0.05 * (high - low) or 1
        return Panel(title, height, span_s, low - margin, high + margin)
    low, high = math.floor(low / step) * step, (math.floor(high / step) + 1) * step
    return Panel(title, height, span_s, low, high, (low, high))
