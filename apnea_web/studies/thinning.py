"""Fewer points for a plot, with every peak kept."""

import numpy as np

from analysis.arrays import FloatArray
from apnea_web.studies.excerpt import Trace


def thin(trace: Trace, most_points: int) -> tuple[FloatArray, FloatArray]:
    """Times and values: the lowest and the highest sample of each short stretch, in their order."""
    times_s, samples = trace.times_s, trace.samples
    if len(samples) <= most_points:
        return times_s, samples
    width = -(-2 * len(samples) // most_points)
    stretches = samples[: len(samples) // width * width].reshape(-1, width)
    # A stretch that touches a gap yields its NaN, and so stays a gap.
    extremes = np.sort(np.column_stack([stretches.argmin(axis=1), stretches.argmax(axis=1)]))
    chosen = (extremes + width * np.arange(len(stretches))[:, None]).ravel()
    return times_s[chosen], samples[chosen]
