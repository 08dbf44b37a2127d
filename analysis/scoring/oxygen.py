"""The oximetry's figures, for the minutes that count, and what they say of apnea."""

from collections.abc import Iterator, Sequence

from analysis.arrays import MINUTE_S
from analysis.events import Event
from analysis.scoring.figures import OximetryFigures
from analysis.scoring.minute import Minute
from analysis.scoring.reasons import Reason

_FEWEST_VALID_MINUTES = 10
_DEEPER_FALL_POINTS = 4
#: As many deep falls as moderate apnea has events, for two hours, show apnea by themselves.
_APNEA_ODI_4, _APNEA_VALID_MINUTES = 15, 120
#: Any of these rules out "normal". Healthy sleepers have some falls of 3 points.
_FREQUENT_ODI_3, _FREQUENT_ODI_4, _LONG_HYPOXAEMIA_MINUTES = 10, 5, 10


def oximetry_figures(night: Sequence[Minute], events: Sequence[Event]) -> OximetryFigures | None:
    """A reviewer's labels judge the heart's pattern, so they leave these figures as they are."""
    valid = [(m, seconds) for m in night if (seconds := m.evidence.spo2_valid_s)]
    valid_s = sum(seconds for _, seconds in valid)
    if valid_s < _FEWEST_VALID_MINUTES * MINUTE_S:
        return None
    depths = [event.size or 0 for event in events if event.kind == "desaturation"]
    hypoxaemic_s = sum(minute.evidence.hypoxaemic_s or 0 for minute, _ in valid)
    return OximetryFigures(
        odi_3=round(len(depths) * 3600 / valid_s, 1),
        odi_4=round(sum(depth >= _DEEPER_FALL_POINTS for depth in depths) * 3600 / valid_s, 1),
        mean=round(sum((m.spo2_mean or 0) * seconds for m, seconds in valid) / valid_s, 1),
        lowest=min(minute.spo2_lowest or 0 for minute, _ in valid),
        minutes_below_90=round(hypoxaemic_s / MINUTE_S, 1),
        valid_minutes=int(valid_s // MINUTE_S),
    )


def oxygen_shows_apnea(figures: OximetryFigures | None) -> Iterator[Reason]:
    if figures and figures.odi_4 >= _APNEA_ODI_4 and figures.valid_minutes >= _APNEA_VALID_MINUTES:
        text = f"The SpO2 falls by 4 points or more {figures.odi_4:.0f} times an hour."
        yield Reason("desaturations", text)


def desaturates_often(figures: OximetryFigures) -> bool:
    return figures.odi_3 >= _FREQUENT_ODI_3 or figures.odi_4 >= _FREQUENT_ODI_4


def oxygen_doubts(figures: OximetryFigures | None) -> Iterator[Reason]:
    if figures and desaturates_often(figures):
        yield Reason(
            "frequent-desaturations",
            f"The SpO2 falls too often for a normal night: ODI 3 is {figures.odi_3:.0f} an hour, "
            f"and ODI 4 is {figures.odi_4:.0f}.",
        )
    if figures and figures.minutes_below_90 >= _LONG_HYPOXAEMIA_MINUTES:
        text = f"The SpO2 is under 90% for {figures.minutes_below_90:.0f} minutes."
        yield Reason("hypoxaemia", f"{text} That needs an explanation, be it apnea or not.")
