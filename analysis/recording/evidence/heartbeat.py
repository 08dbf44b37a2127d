"""Whether a series of numbers behaves like the intervals between a heart's beats.

Fibrillation, ectopic beats and a detector's errors make intervals rougher than any sampled signal,
so roughness is never held against a list. Smoothness, held values and QRS complexes are.
"""

import numpy as np

from analysis.arrays import BoolArray, FloatArray

_USUAL_RR_S = (0.25, 2.5)
_POSSIBLE_RR_S = (0.2, 3.0)
_LEAST_POSSIBLE_SHARE = 0.75
_WINDOW = 300
_MOST_WINDOWS = 100
# Fewer values show no behaviour, and are far too few for a decision.
_FEWEST_JUDGED = 60
_COPY_PROBE = 24
# From one beat to the next, as a share of the interval. The steadiest real night has 0.0055.
_LEAST_CHANGE = 0.004


def units_per_second(values: FloatArray) -> int | None:
    """1 or 1,000 if these have the size of a human heart's intervals."""
    positive = values[values > 0]
    if len(positive) < 2 or np.count_nonzero(values < 0) > 0.05 * len(positive):
        return None
    low, high = _USUAL_RR_S
    return next((unit for unit in (1, 1000) if low <= np.median(positive) / unit <= high), None)


def objection_to_size(rr_s: FloatArray) -> str | None:
    low, high = _POSSIBLE_RR_S
    if np.mean((rr_s >= low) & (rr_s <= high)) < _LEAST_POSSIBLE_SHARE:
        return f"too many lie outside {low:g} to {high:g} s"
    if np.all(rr_s * 10 % 1 == 0) and np.ptp(rr_s) > 0 and np.mean(rr_s % 1 == 0) > 0.9:
        return "they are whole seconds"
    return None


def objection_to_behaviour(rr_s: FloatArray, *, is_named: bool = False) -> str | None:
    """Why these are no intervals; None if they can be. A name such as RR earns more doubt."""
    if len(rr_s) < _FEWEST_JUDGED:
        return None
    windows = _windows(rr_s)
    if len(windows) == 0:
        # A pacemaker's.
        return None
    if not is_named and _is_a_drifting_level(windows):
        return "they drift with next to no change from one to the next, as a sensor's level does"
    signs = _signs_of_sampling(windows)
    # In a few minutes, one arousal or one run of apneas can look like a wave.
    most = 0.9 if is_named or len(windows) < 10 else 0.7
    if np.any(list(signs.values()), axis=0).mean() <= most:
        return None
    return max(signs, key=lambda cause: signs[cause].sum())


def repeats_from(rr_s: FloatArray) -> int | None:
    """Where the list begins again, as it is or with a few values corrected."""
    if len(rr_s) < 200:
        return None
    stretches = np.lib.stride_tricks.sliding_window_view(np.round(rr_s, 3), _COPY_PROBE)
    offsets, probes = [], 0
    for first in np.linspace(0, len(rr_s) // 2 - _COPY_PROBE, 40).astype(int):
        probe = stretches[first]
        if len(np.unique(probe)) < 6:
            continue
        probes += 1
        later = first + 1 + np.flatnonzero(stretches[first + 1 :, 0] == probe[0])
        for place in range(1, _COPY_PROBE):
            later = later[stretches[later, place] == probe[place]]
        # A shorter period is a rhythm, such as a ventilator's.
        if len(later) and later[0] - first >= 100:
            offsets.append(int(later[0] - first))
    return offsets[0] if len(offsets) >= max(3, probes / 4) else None


def _windows(values: FloatArray) -> FloatArray:
    """Stretches from all over the series, but for those that do not vary."""
    length = min(_WINDOW, len(values))
    count = min(_MOST_WINDOWS, -(-2 * len(values) // length))
    starts = np.linspace(0, len(values) - length, count).astype(int)
    windows = values[starts[:, None] + np.arange(length)].astype(float)
    return windows[np.ptp(windows, axis=1) > 1e-9]


def _is_a_drifting_level(windows: FloatArray) -> bool:
    """A pacemaker's intervals vary as little, but keep their level."""
    change = float(np.median(np.abs(np.diff(windows)).mean(axis=1)))
    levels, apart = windows.mean(axis=1), max(1, len(windows) // 8)
    drift = np.median(np.abs(levels[apart:] - levels[:-apart])) if len(windows) > 3 else 0
    return change < _LEAST_CHANGE * float(np.median(windows)) and bool(drift > 0.2 * change)


def _signs_of_sampling(windows: FloatArray) -> dict[str, BoolArray]:
    def change(lag: int) -> FloatArray:
        return np.abs(windows[:, lag:] - windows[:, :-lag]).mean(axis=1)

    steps = np.diff(windows)
    energy = (steps**2).sum(axis=1)
    # Near 1 where a step goes on as the last one went; near -0.5 for jitter and ectopic beats.
    persistence = (steps[:, 1:] * steps[:, :-1]).sum(axis=1) / energy
    kurtosis = (steps**4).sum(axis=1) * steps.shape[1] / energy**2
    power = np.abs(np.fft.rfft(steps * np.hanning(steps.shape[1]))) ** 2
    # Interpolation leaves the top of the spectrum empty.
    is_void = power[:, -power.shape[1] // 4 :].sum(axis=1) < 0.02 * power.sum(axis=1)
    sizes = np.abs(steps)
    held = (sizes < 1e-9).mean(axis=1)
    # Coarsely timed intervals repeat too, but then move by the smallest step, and back.
    is_coarse = sizes.mean(axis=1) < 3 * (1 - held) * sizes[sizes >= 1e-9].min(initial=np.inf)
    return {
        "they have the spikes of a sampled ECG": (persistence > 0) & (kurtosis > 9),
        "they change as smoothly as a sampled wave or a resampled series does": (
            (persistence > 0.7)
            | ((persistence > 0.35) & is_void)
            | (change(8) > 5.2 * change(1))
            | (change(48) > 3 * change(6))
        ),
        "each is held for several rows, as a slow measurement or a resampled series is": (
            (persistence > -0.25) & (held > np.where(is_coarse, 0.6, 0.35))
        ),
    }
