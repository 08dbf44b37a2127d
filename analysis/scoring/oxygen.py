"""The oximetry's figures, for the minutes that count, and what they say of apnea."""

from collections.abc import Iterator, Sequence

from analysis.arrays import MINUTE_S
from analysis.events import Event
from analysis.scoring.figures import OximetryFigures
from analysis.scoring.minute import Minute
from analysis.scoring.reasons import Reason

#: With less of the night, the figures may miss the worst of it.
ADEQUATE_COVERAGE = 0.7
_FEWEST_VALID_MINUTES = 10
_DEEPER_FALL_POINTS = 4
#: As many deep falls as moderate apnea has events, for two hours, show apnea by themselves.
_APNEA_ODI_4, _ENOUGH_VALID_MINUTES = 15, 120
#: Any of these rules out "normal". Healthy sleepers have some falls of 3 points.
_FREQUENT_ODI_3, _FREQUENT_ODI_4, LONG_HYPOXAEMIA_MINUTES = 10, 5, 10


def oximetry_figures(night: Sequence[Minute], events: Sequence[Event]) -> OximetryFigures | None:
    """Relabelling a minute leaves these figures as they are. Excluding it takes its SpO2 out."""
    kept = [minute for minute in night if not (minute.is_excluded or minute.spo2_excluded)]
    valid = [(m, seconds) for m in kept if (seconds := m.evidence.spo2_valid_s)]
    valid_s = sum(seconds for _, seconds in valid)
    if valid_s < _FEWEST_VALID_MINUTES * MINUTE_S:
        return None
    falls = [event for event in events if event.kind == "desaturation"]
    depths, area = [fall.size or 0 for fall in falls], sum(fall.area or 0 for fall in falls)
    below_88_s = [s for minute, _ in valid if (s := minute.evidence.below_88_s) is not None]
    hypoxaemic_s = sum(minute.evidence.hypoxaemic_s or 0 for minute, _ in valid)
    return OximetryFigures(
        odi_3=round(len(depths) * 3600 / valid_s, 1),
        odi_4=round(sum(depth >= _DEEPER_FALL_POINTS for depth in depths) * 3600 / valid_s, 1),
        mean=round(sum((m.spo2_mean or 0) * seconds for m, seconds in valid) / valid_s, 1),
        lowest=min(minute.spo2_lowest or 0 for minute, _ in valid),
        minutes_below_90=round(hypoxaemic_s / MINUTE_S, 1),
        valid_minutes=int(valid_s // MINUTE_S),
        coverage=round(valid_s / MINUTE_S / len(night), 2),
        percent_below_90=round(100 * hypoxaemic_s / valid_s, 1),
        # Release 0.2.0 measured neither of these.
        minutes_below_88=round(sum(below_88_s) / MINUTE_S, 1) if below_88_s else None,
        hypoxic_burden=round(area * 3600 / valid_s, 1) if below_88_s else None,
    )


def oxygen_shows_apnea(figures: OximetryFigures | None, margin: float) -> Iterator[Reason]:
    """``margin`` is a factor on the bound, for a coarse oximeter."""
    if figures and has_enough_spo2(figures) and figures.odi_4 >= margin * _APNEA_ODI_4:
        text = f"The oximeter shows sleep apnea: ODI 4% is {figures.odi_4:.0f} an hour."
        yield Reason("desaturations", text)


def has_enough_spo2(figures: OximetryFigures | None) -> bool:
    """To show apnea, or to speak against it."""
    return figures is not None and figures.valid_minutes >= _ENOUGH_VALID_MINUTES


def desaturates_often(figures: OximetryFigures) -> bool:
    return figures.odi_3 >= _FREQUENT_ODI_3 or figures.odi_4 >= _FREQUENT_ODI_4


def oxygen_doubts(figures: OximetryFigures | None) -> Iterator[Reason]:
    if figures and desaturates_often(figures):
        yield Reason(
            "frequent-desaturations",
            f"The SpO2 falls too often for a normal night: ODI 3% is {figures.odi_3:.0f} an hour, "
            f"and ODI 4% is {figures.odi_4:.0f}.",
        )
    if figures and figures.minutes_below_90 >= LONG_HYPOXAEMIA_MINUTES:
        text = f"The SpO2 is under 90% for {figures.minutes_below_90:.0f} minutes."
        yield Reason("hypoxaemia", f"{text} That is not normal, whether apnea causes it or not.")
