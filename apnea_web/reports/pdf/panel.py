"""One strip of a chart: an SVG drawing without text, and the labels that Typst sets around it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from analysis.arrays import FloatArray, true_runs
from apnea_web.reports.oximetry_figures import spo2_floor

#: As on the pages; see static/css.
COLOURS = {
    "ink": "#17242f",
    "urgent": "#a32020",
    "warning": "#b07800",
    "inconclusive": "#b07800",
    "breathing": "#14527a",
    "apnea": "#d55e00",
    "normal": "#0072b2",
    "left-out": "#f2cfb3",
    "unscored": "#c3cbd2",
    "asleep": "#2f3f73",
    "awake": "#f0dc82",
    "laboratory": "#44505c",
    "desaturation": "#56b4e9",
    "cycle": "#e69f00",
    "irregular-rhythm": "#cc79a7",
    "pause": "#5d3a9b",
    "fast-rate": "#b2182b",
    "slow-rate": "#009e73",
}

#: The opacity of what a review has left out of the result.
DIMMED = 0.3

Span = tuple[float, float]


@dataclass
class Panel:
    """``low`` and ``high`` are the values at its bottom and its top."""

    title: str
    #: Width and height in points, about as on the page, so that strokes are not stretched.
    size_pt: tuple[int, int]
    span_s: Span
    low: float = 0
    high: float = 1
    #: Each value that is labelled, with its label.
    ticks: dict[float, str] = field(default_factory=dict)
    _shapes: list[str] = field(default_factory=list)

    def fitted(self, values: FloatArray, step: float | None) -> Self:
        """With a ``step``, the range ends on its multiples and is labelled."""
        known = values[np.isfinite(values)]
        if len(known) == 0:
            return self
        low, high = float(known.min()), float(known.max())
        if step is None:
            margin = 0.05 * (high - low) or 1
            self.low, self.high = low - margin, high + margin
        else:
            self.low, self.high = math.floor(low / step) * step, (high // step + 1) * step
            self.ticks = {end: f"{end:g}" for end in (self.low, self.high)}
        return self

    def for_spo2(self, lowest: float) -> Self:
        self.low, self.high = spo2_floor(lowest), 100
        self.ticks = {value: f"{value:g}" for value in (self.low, 90, 100)}
        return self.line(np.array(self.span_s), np.full(2, 90.0), 0.4, "unscored")

    def line(
        self, times_s: FloatArray, values: FloatArray, width_pt: float = 0.6, colour: str = "ink"
    ) -> Self:
        x, y = self._x(times_s), self._y(values)
        path = "".join(
            "M"
            + " ".join(
                f"{a:.2f},{b:.1f}" for a, b in zip(x[first:stop], y[first:stop], strict=True)
            )
            for first, stop in true_runs(np.isfinite(y))
        )
        style = f'stroke="{COLOURS[colour]}" stroke-width="{width_pt}" stroke-linejoin="round"'
        self._shapes.append(f'<path d="{path}" fill="none" {style}/>')
        return self

    def boxes(
        self,
        colour: str,
        boxes: Iterable[tuple[float, float, float, float]],
        least_width_pt: float = 0,
        opacity: float = 1,
    ) -> Self:
        """Each from a start to a stop, in seconds, and from a lower to a higher value."""
        table = np.array(list(boxes), dtype=float).reshape(-1, 4)
        left = self._x(table[:, 0])
        right = np.maximum(self._x(table[:, 1]), left + least_width_pt)
        corners = zip(left, right, self._y(table[:, 2]), self._y(table[:, 3]), strict=True)
        path = "".join(f"M{a:.2f},{c:.1f}V{d:.1f}H{b:.2f}V{c:.1f}z" for a, b, c, d in corners)
        self._shapes.append(f'<path d="{path}" fill="{COLOURS[colour]}" opacity="{opacity}"/>')
        return self

    def dots(self, times_s: FloatArray) -> Self:
        """Along the top."""
        self._shapes += [
            f'<circle cx="{x:.1f}" cy="1.5" r="0.9" fill="#526270"/>' for x in self._x(times_s)
        ]
        return self

    def to_json(self) -> dict[str, Any]:
        width, height = self.size_pt
        size = f'width="{width}" height="{height}"'
        return {
            "title": self.title,
            "height": height,
            "svg": f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(self._shapes)}</svg>',
            "ticks": [
                {"at": float(self._y(np.array(value))) / height, "text": text}
                for value, text in self.ticks.items()
            ],
        }

    def _x(self, time_s: FloatArray) -> FloatArray:
        return (time_s - self.span_s[0]) / (self.span_s[1] - self.span_s[0]) * self.size_pt[0]

    def _y(self, value: FloatArray) -> FloatArray:
        return (1 - np.clip((value - self.low) / (self.high - self.low), 0, 1)) * self.size_pt[1]


def chart(panels: Sequence[Panel], ticks: dict[float, str]) -> dict[str, Any]:
    """Panels of one span, over one axis. ``ticks`` are labels by their seconds."""
    start_s, stop_s = panels[0].span_s
    return {
        "panels": [panel.to_json() for panel in panels],
        "ticks": [
            {"at": (time_s - start_s) / (stop_s - start_s), "text": text}
            for time_s, text in ticks.items()
        ],
    }
