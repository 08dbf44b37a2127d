"""All that a night's decision rests on."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from analysis.events import Event
from analysis.scoring.calibration import Calibration, burden
from analysis.scoring.figures import Ahi, OximetryFigures, Window
from analysis.scoring.lights import is_within
from analysis.scoring.margins import Margins, fault_margins
from analysis.scoring.minute import Minute
from analysis.scoring.oxygen import oximetry_figures
from analysis.scoring.readings import Reading
from analysis.scoring.sleep import slept_minutes

_FEWEST_MINUTES_FOR_A_RATE = 10


@dataclass(frozen=True, kw_only=True)
class NightMeasures:
    #: That labelled the minutes.
    reading: Reading
    #: Between lights-off and lights-on.
    night: Sequence[Minute]
    scored: Sequence[Minute]
    #: Of the scored minutes; None from a model that does not tell sleep.
    slept_minutes: int | None
    #: Scored minutes in the longest of the nights.
    longest_minutes: int
    #: The share of the seconds that are there, in the minutes where the heart has a usable signal.
    present_share: float
    ahi: Ahi
    apnea_minutes_per_hour: float | None
    margins: Margins
    oximetry: OximetryFigures | None
    calibration: Calibration | None
    conditions: frozenset[str]


def measure_night(
    night: Sequence[Minute],
    windows: Sequence[Window],
    events: Sequence[Event],
    reading: Reading,
    calibration: Calibration | None,
    conditions: frozenset[str],
) -> NightMeasures:
    usable = [m.present_share for m in night if m.is_usable and not m.is_excluded]
    scored = [minute for minute in night if minute.label != "unscored"]
    ahi, per_hour = Ahi(), None
    if len(scored) >= _FEWEST_MINUTES_FOR_A_RATE:
        per_hour = round(60 * fmean(minute.label == "apnea" for minute in scored), 1)
        ahi = calibration.estimate(burden(scored), len(scored)) if calibration else ahi
    return NightMeasures(
        reading=reading,
        night=night,
        scored=scored,
        slept_minutes=slept_minutes(scored),
        longest_minutes=max(sum(w.start_s <= m.start_s < w.end_s for m in scored) for w in windows),
        present_share=round(fmean(usable or [1]), 4),
        ahi=ahi,
        apnea_minutes_per_hour=per_hour,
        margins=fault_margins(scored, reading),
        oximetry=oximetry_figures(night, [e for e in events if is_within(e.start_s, windows)]),
        calibration=calibration,
        conditions=conditions,
    )
