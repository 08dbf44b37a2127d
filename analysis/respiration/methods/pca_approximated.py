"""One principal component for the whole night (Sadr and de Chazal, 5.3).

The complexes are projected on the first eigenvector of their samples' covariance, a small matrix
however long the night. The window and the atypical beats are as in ``pca_segmented``.
"""

from analysis.respiration.breathing import EdrSeries
from analysis.respiration.components import component_series
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.methods.pca_segmented import HALF_WINDOW_S


def derive(heartbeats: Heartbeats) -> EdrSeries:
    return component_series(heartbeats, HALF_WINDOW_S)
