"""The first principal component of the complexes of each half hour (Sadr and de Chazal, 5.2).

The paper's covariance is between beats, so each complex loses its own mean and the mean beat stays.

Departures: the 250 ms window is centred on the R peak, to a fraction of a sample (the paper also
speaks of 75 ms on each side, but counts 25 samples at 100 Hz). The component comes from the small
covariance matrix of samples rather than the large one of beats; both give the same series, up to
a factor, which here gives each half hour a root mean square of 1. Atypical beats are bridged.
"""

from analysis.arrays import MINUTE_S
from analysis.respiration.breathing import EdrSeries
from analysis.respiration.components import component_series
from analysis.respiration.heartbeats import Heartbeats

HALF_WINDOW_S = 0.125
STRETCH_S = 30 * MINUTE_S


def derive(heartbeats: Heartbeats) -> EdrSeries:
    return component_series(heartbeats, HALF_WINDOW_S, STRETCH_S, about_mean=False)
