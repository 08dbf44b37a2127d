"""Intervals reconciled with their stamps."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import FloatArray, IntArray
from analysis.notes import Note
from analysis.recording.evidence.losses import Losses, find_losses, with_scattered_losses
from analysis.recording.opened_file import gaps_note

_BLUETOOTH_SCALE = 1000 / 1024
# Stamps closer than this came in one packet.
_SAME_PACKET_S = 0.1
_MOST_DRIFT = 0.015
_LEAST_DRIFT_S = 2.0
# A watch and its strap keep time far better than this.
_QUARTZ_DRIFT = 0.001
_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9, 60.0, 3600.0, 86_400.0)


class MismatchError(Exception):
    """The stamps contradict the intervals. The message completes "The numbers …"."""


@dataclass(frozen=True, eq=False)
class Timed:
    #: The end of each interval, from the start of the first.
    ends_s: FloatArray
    #: The start of the first, by the stamps.
    origin_s: float
    notes: list[Note]


def unit_of(stamps: FloatArray, rr_s: FloatArray) -> float | None:
    """The seconds in a unit of stamps that advance with these intervals."""
    known = np.isfinite(stamps)
    stamps, ends_s = stamps[known], np.cumsum(rr_s)[known]
    for span in (1, 10, 100):
        steps = stamps[span:] - stamps[:-span]
        if len(steps) < 2 or np.mean(steps > 0) < 0.95:
            continue
        ratios = (ends_s[span:] - ends_s[:-span]) / np.maximum(steps, 1e-12)
        low, usual, high = np.percentile(ratios, [25, 50, 75])
        if near := [unit for unit in _UNITS_S if 0.97 < usual / unit < 1.03]:
            return near[0]
        # Such as the number of a sample, at any rate.
        if span == 1 and high - low < 0.01 * usual and np.std(steps) > 0:
            return float(usual)
    whole = (ends_s[-1] - ends_s[0]) / max(np.ptp(stamps), 1e-12) if len(stamps) else 0
    return next((unit for unit in _UNITS_S[:4] if 0.3 < whole / unit < 30), None)


def reconcile(
    stamps_s: FloatArray, rr_s: FloatArray, *, may_be_1024ths: bool, is_beat_by_beat: bool
) -> Timed:
    rows = np.flatnonzero(np.isfinite(stamps_s))
    if len(rows) == 0:
        return Timed(np.cumsum(rr_s), np.nan, [])
    if not is_beat_by_beat:
        _check_beat_by_beat(stamps_s[rows], np.diff(np.cumsum(rr_s)[rows]))
    rows = rows[np.append(np.abs(np.diff(stamps_s[rows])) > _SAME_PACKET_S, True)]
    times_s = stamps_s[rows]
    since_s = times_s - times_s[0]
    resolution_s = next(
        (step for step in (60, 1) if np.all(np.abs((since_s + 0.01) % step) < 0.02)), 0
    )
    losses = _losses(times_s, rows, rr_s, resolution_s)
    notes, total_s = [], float(rr_s.sum())
    if may_be_1024ths and losses.drift_s < -max(0.012 * total_s, losses.jitter_s):
        scaled = _losses(times_s, rows, rr_s * _BLUETOOTH_SCALE, resolution_s)
        if abs(scaled.drift_s) < abs(losses.drift_s):
            losses, rr_s = scaled, rr_s * _BLUETOOTH_SCALE
            text = "The RR intervals were read in units of 1/1024 s, as their stamps show."
            notes.append(Note("rr-unit", text))
    most_s = _MOST_DRIFT * total_s + _LEAST_DRIFT_S + 2 * losses.jitter_s
    if is_beat_by_beat and losses.drift_s < -most_s:
        text = (
            f"The intervals add up to {-losses.drift_s:,.0f} s more than their stamps span, so the "
            "stamps were not used, and a loss of beats cannot be seen."
        )
        return Timed(np.cumsum(rr_s), losses.origin_s, [*notes, Note("clock-drift", text)])
    if (is_beat_by_beat and losses.drift_s > _LEAST_DRIFT_S + _QUARTZ_DRIFT * total_s) or (
        _come_in_packets(stamps_s) and losses.drift_s > most_s
    ):
        losses = with_scattered_losses(
            losses, times_s - np.cumsum(rr_s)[rows], float(np.median(rr_s))
        )
    if abs(losses.drift_s) > most_s:
        raise MismatchError(
            f"add up to {total_s / 60:,.1f} minutes, but their stamps span "
            f"{np.ptp(times_s) / 60:,.1f}, so they are not beat by beat"
        )
    if abs(losses.drift_s) > _LEAST_DRIFT_S + losses.jitter_s:
        rr_s = rr_s * (1 + losses.drift_s / total_s)
        text = f"The stamps and the intervals drift {abs(losses.drift_s):,.0f} s apart in all."
        notes.append(Note("clock-drift", f"{text} The stamps were taken as the clock."))
    lost_s = np.zeros(len(rr_s))
    lost_s[rows[:-1] + 1] = losses.lost_s[1:]
    if lost_s.any():
        notes.append(gaps_note(float(lost_s.sum()), int(np.count_nonzero(lost_s))))
    return Timed(np.cumsum(rr_s + lost_s), losses.origin_s, notes)


def _come_in_packets(stamps_s: FloatArray) -> bool:
    """A strap sends one interval or two at a time. A timer's rows come singly, or in equal runs."""
    return bool(0.01 < np.mean(np.diff(stamps_s) == 0) < 0.45)


def _losses(times_s: FloatArray, rows: IntArray, rr_s: FloatArray, resolution_s: float) -> Losses:
    # A stamp can mark either end of its interval.
    at_end_s = times_s - np.cumsum(rr_s)[rows]
    at_start_s = at_end_s + rr_s[rows]
    end_scatter, start_scatter = (
        np.minimum(np.abs(np.diff(lag_s)), 0.3).sum() for lag_s in (at_end_s, at_start_s)
    )
    lag_s = at_start_s if start_scatter < 0.7 * end_scatter else at_end_s
    burst_s = float(np.median(np.diff(times_s))) if 1 < len(rows) < len(rr_s) / 2.5 else 0.0
    return find_losses(lag_s, 0.4 * float(np.median(rr_s)), resolution_s, burst_s)


def check_not_a_timer(stamps_s: FloatArray) -> None:
    """Numbers that have no name need more than their size, if the rows come like clockwork."""
    steps_s = np.diff(stamps_s[np.isfinite(stamps_s)])
    if len(steps_s) >= 60 and np.mean(np.abs(steps_s - np.median(steps_s)) < 1e-3) > 0.99:
        raise MismatchError(
            f"come one row every {np.median(steps_s):.3g} s, not beat by beat. If they are a paced "
            "heart's intervals, head the column “RR”"
        )


def _check_beat_by_beat(stamps_s: FloatArray, between_s: FloatArray) -> None:
    """Rows that come at an even pace, whatever the intervals, are a timer's."""
    steps_s = np.diff(stamps_s)
    if len(steps_s) < 20 or (pace_s := float(np.median(steps_s))) <= 0:
        return
    is_even = np.abs(steps_s - pace_s) < 0.15 * pace_s
    if is_even.mean() < 0.95 or np.mean(steps_s < 0.5 * pace_s) > 0.002:
        return
    surplus_s = steps_s - between_s

    def wander_s(counted_s: FloatArray) -> float:
        drift_s = np.clip(counted_s.mean(), -0.03 * pace_s, 0.01 * pace_s)
        return float(np.ptp(np.cumsum(counted_s - drift_s)))

    # An even heart has even stamps too, but they keep step, to within a unit or a drift. A double
    # step is a lost beat, or else a second without one.
    wanders_s = (wander_s(surplus_s[is_even]), wander_s(surplus_s[steps_s < 2.5 * pace_s]))
    if min(wanders_s) > 2.5 * max(pace_s, 1):
        raise MismatchError(f"come one row every {pace_s:.3g} s, not beat by beat")
