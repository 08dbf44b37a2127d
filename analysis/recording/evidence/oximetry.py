"""Whether readings behave like an oximeter's saturation, or like its pulse.

A saturation has a ceiling of 100, lies near it, and seldom changes from one reading to the next.
A pulse has no ceiling, and is restless. A pulse of 90 can still pass for a saturation.
"""

import numpy as np

from analysis.arrays import BoolArray, FloatArray
from analysis.recording.channels.saturation import is_saturation, is_steady

_POSSIBLE_BPM = (25, 250)
_SLEEPING_BPM = (30, 120)
# What oximeters write for a lost probe, besides 0 and an empty cell.
_NO_READING = (127, 255, 500, 511, 65_535)
_FEWEST_READINGS = 30
_LOWEST_USUAL_PERCENT = 70
# Even a patient with hypoxaemia reaches this between the falls.
_LOWEST_PEAK_PERCENT = 88
_LEAST_LEAD_POINTS = 10
# Two forms of one heart rate agree more than this. A saturation and its pulse do not.
_MOST_CORRELATION = 0.8


def is_possible_pulse(bpm: FloatArray) -> BoolArray:
    return (bpm > _POSSIBLE_BPM[0]) & (bpm < _POSSIBLE_BPM[1])


def readings_of(values: FloatArray) -> FloatArray:
    return values[_is_reading(values)]


def can_be_saturation(values: FloatArray) -> bool:
    readings = readings_of(values)
    return bool(
        _goes_up_and_down(readings)
        and np.mean(readings > 100.5) < 0.001
        and np.mean(is_saturation(readings)) > 0.9
        and np.median(readings) >= _LOWEST_USUAL_PERCENT
        and is_steady(readings)
    )


def reaches_a_usual_saturation(values: FloatArray) -> bool:
    return bool(np.percentile(readings_of(values), 90) >= _LOWEST_PEAK_PERCENT)


def can_be_pulse(values: FloatArray) -> bool:
    readings = readings_of(values)
    return bool(
        len(readings) >= _FEWEST_READINGS
        and np.mean(is_possible_pulse(readings)) > 0.95
        and _SLEEPING_BPM[0] <= np.median(readings) <= _SLEEPING_BPM[1]
        and np.median(np.abs(np.diff(readings))) <= 6
    )


def is_saturation_beside(values: FloatArray, pulse: FloatArray) -> bool:
    """Whether the numbers leave no doubt that these are the saturation, and those the pulse."""
    both = _is_reading(values) & _is_reading(pulse)
    own, other = values[both], pulse[both]
    if not (_goes_up_and_down(own) and _goes_up_and_down(other)):
        return False
    # A temperature in Fahrenheit has decimals.
    is_whole = np.all(own % 1 == 0)
    is_other_measure = np.corrcoef(own, other)[0, 1] < _MOST_CORRELATION
    if not (is_whole and is_other_measure and reaches_a_usual_saturation(own)):
        return False
    is_calmer = np.abs(np.diff(own)).mean() < np.abs(np.diff(other)).mean()
    is_higher = np.median(own) - np.median(other) >= _LEAST_LEAD_POINTS
    return not can_be_saturation(other) or bool(is_calmer and is_higher)


def moves_by_single_points(values: FloatArray) -> bool:
    """As a saturation does from one second to the next. A rating of the signal leaps."""
    steps = np.abs(np.diff(readings_of(values)))
    return bool(np.median(steps[steps > 0]) <= 2)


def runs_down(values: FloatArray) -> bool:
    """As a battery does, even one whose level flickers."""
    readings = readings_of(values)
    return bool(np.corrcoef(readings, np.arange(len(readings)))[0, 1] < -0.9)


def is_same_rate(values: FloatArray, bpm: FloatArray) -> bool:
    """Whether the readings lie near this heart rate, and rise and fall with it."""
    both = _is_reading(values) & is_possible_pulse(bpm)
    own, other = values[both], bpm[both]
    return bool(
        _goes_up_and_down(own)
        and _goes_up_and_down(other)
        and np.median(np.abs(own - other)) <= 3
        and np.corrcoef(own, other)[0, 1] > 0.5
    )


def _is_reading(values: FloatArray) -> BoolArray:
    return (values > 0) & ~np.isin(values, _NO_READING)


def _goes_up_and_down(readings: FloatArray) -> bool:
    """A battery only falls, and a limit for an alarm stands still."""
    steps = np.diff(readings)
    return len(readings) >= _FEWEST_READINGS and bool(np.any(steps > 0) and np.any(steps < 0))
