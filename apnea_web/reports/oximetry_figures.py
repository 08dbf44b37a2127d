"""An oximeter's figures in words, and what is said where there are none."""

from analysis.scoring import ADEQUATE_COVERAGE, OximetryFigures, Result
from analysis.scoring.figures import MILD_AHI
from apnea_web.reports.clock import format_duration
from apnea_web.reports.wording import Figure, has_spo2
from apnea_web.studies.verdict import whole

_PLOT_FLOOR = 70


def oximetry_figures(result: Result) -> list[Figure]:
    """Of inadequate oximetry, only what is alarming: a low figure could reassure falsely."""
    found = result.oximetry
    if found is None:
        return []
    lowest = f"{whole(found.lowest)}%"
    odi_4 = Figure("ODI 4%", f"{found.odi_4:.1f}", "falls an hour")
    if _is_inadequate(found):
        return [
            Figure("Oximetry", "Inadequate", f"{_coverage(found)} of the night"),
            *[odi_4] * (found.odi_4 >= MILD_AHI),
            *[Figure("Lowest SpO2", lowest), _time_under_90(found)] * (found.lowest < 90),
        ]
    figures = [
        Figure("ODI 3%", f"{found.odi_3:.1f}", "falls an hour"),
        odi_4,
        Figure("Mean SpO2", f"{whole(found.mean)}%", f"lowest {lowest}"),
        _time_under_90(found),
    ]
    if found.minutes_below_88 is not None:
        figures.append(Figure("Time under 88%", _time(found.minutes_below_88, found)))
    if found.hypoxic_burden is not None:
        figures.append(Figure("Hypoxic burden", str(whole(found.hypoxic_burden)), "%·min an hour"))
    return figures


def oximetry_note(result: Result) -> str:
    found = result.oximetry
    if found is not None:
        valid = format_duration(found.valid_minutes)
        if _is_inadequate(found):
            return f"The SpO2 is valid for only {valid}, so figures that look normal are left out."
        share = "" if found.coverage is None else f", {_coverage(found)} of the night"
        return f"The SpO2 is valid for {valid}{share}."
    if has_spo2(result):
        return "Too little of the SpO2 is valid to give any figure for the oxygen."
    if any(file.content == "oximeter" for file in result.files):
        return "An oximeter's file was given but not used, so nothing is known of the oxygen."
    return "No SpO2 was read, so nothing is known of the oxygen."


def spo2_floor(lowest: float) -> int:
    """Where a plot of a night's SpO2 begins: on one scale, lowered only to cut off no fall."""
    return min(_PLOT_FLOOR, int(lowest // 10 * 10))


def _is_inadequate(found: OximetryFigures) -> bool:
    return found.coverage is not None and found.coverage < ADEQUATE_COVERAGE


def _coverage(found: OximetryFigures) -> str:
    return f"{found.coverage or 0:.0%}"


def _time_under_90(found: OximetryFigures) -> Figure:
    percent = found.percent_below_90
    share = ""
    if percent is not None and found.minutes_below_90:
        share = f"{whole(percent)}% of the time" if percent >= 1 else "under 1% of the time"
    return Figure("Time under 90%", _time(found.minutes_below_90, found), share)


def _time(minutes: float, found: OximetryFigures) -> str:
    # The valid time is rounded down, and no part of it may seem longer.
    return "under 1 min" if 0 < minutes < 1 else format_duration(min(minutes, found.valid_minutes))
