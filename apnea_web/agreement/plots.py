"""The two plots, as SVG for both the page and the PDF. On the page each point is a link."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.template.loader import render_to_string

from analysis.evaluation.agreement.figures import errors
from analysis.evaluation.agreement.tables import signed
from analysis.scoring import SEVERITY_BOUNDS
from apnea_web.agreement.compared import ComparedNight

_LEFT, _RIGHT, _TOP, _BOTTOM = 48, 388, 34, 318
#: Keeps a point at an axis's end clear of the frame.
_INSET = 10
_MOST_TICKS = 8


@dataclass(frozen=True)
class Plot:
    title: str
    svg: str
    note: str


@dataclass(frozen=True)
class _Axis:
    title: str
    ticks: range
    start: float
    end: float

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)

    @property
    def labels(self) -> list[tuple[float, str]]:
        return [(self.at(tick), str(tick).replace("-", "−")) for tick in self.ticks]


def draw_plots(nights: Sequence[ComparedNight], *, with_links: bool) -> list[Plot]:
    """Empty if no night has an estimate."""
    found = errors([night.pair for night in nights])
    if found is None:
        return []
    rows = [(n, n.laboratory_ahi, e) for n in nights if (e := n.pair.ahi.estimate) is not None]
    scale = _ticks(0, max(SEVERITY_BOUNDS[-1] + 1, *(max(row[1:]) for row in rows)))
    levels = {"Bias": found.bias} | dict(zip(("Lower", "Upper"), found.limits or (), strict=False))
    reach = max(10, *map(abs, levels.values()), *(abs(ours - lab) for _, lab, ours in rows))

    against = _draw(
        ("Laboratory’s AHI", scale),
        ("Our estimate", scale),
        rows,
        [(0, 0, scale[-1], scale[-1], "solid", "")]
        + [(bound, 0, bound, scale[-1], "faint", "") for bound in SEVERITY_BOUNDS]
        + [(0, bound, scale[-1], bound, "faint", "") for bound in SEVERITY_BOUNDS],
        with_links,
    )
    differences = _draw(
        ("Mean of the two", scale),
        ("Our estimate minus the laboratory’s AHI", _ticks(-1.1 * reach, 1.1 * reach)),
        [(night, (lab + ours) / 2, ours - lab) for night, lab, ours in rows],
        [(0, 0, scale[-1], 0, "faint", "")]
        + [
            (0, y, scale[-1], y, "solid" if name == "Bias" else "dashed", signed(y))
            for name, y in levels.items()
        ],
        with_links,
    )
    absent = len(nights) - len(rows)
    return [
        Plot(
            "Our estimate against the laboratory’s AHI",
            against,
            "A point below the diagonal is an estimate that is too low. Dotted lines mark an AHI "
            "of 5, 15 and 30."
            + f" Nights without an estimate are not drawn: {absent}."
            * bool(absent),
        ),
        Plot(
            "Bland–Altman plot",
            differences,
            "The solid line is the bias, and the dashed lines are the 95% limits of agreement.",
        ),
    ]


def _ticks(lowest: float, highest: float) -> range:
    step = next((s for s in (5, 10, 20, 50) if highest - lowest <= s * _MOST_TICKS), 100)
    return range(math.floor(lowest / step) * step, math.ceil(highest / step) * step + 1, step)


def _draw(
    across: tuple[str, range],
    up: tuple[str, range],
    points: Sequence[tuple[ComparedNight, float, float]],
    lines: Sequence[tuple[float, float, float, float, str, str]],
    with_links: bool,
) -> str:
    x = _Axis(*across, _LEFT + _INSET, _RIGHT - _INSET)
    y = _Axis(*up, _BOTTOM - _INSET, _TOP + _INSET)
    context: dict[str, Any] = {
        "x": x,
        "y": y,
        "points": [(night, x.at(a), y.at(b)) for night, a, b in points],
        "lines": [(x.at(a), y.at(b), x.at(c), y.at(d), *rest) for a, b, c, d, *rest in lines],
        "with_links": with_links,
    }
    return render_to_string("agreement/plot.svg", context)
