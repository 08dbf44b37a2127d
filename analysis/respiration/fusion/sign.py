"""One sign for the whole night.

Whether breathing in makes the complex larger depends on the lead, so up is not certain to be in.
"""

import numpy as np

from analysis.arrays import FloatArray
from analysis.respiration.fusion.weights import Mixture
from analysis.respiration.viterbi import best_path

#: Evidence, in minutes of full correlation, that turns the sign where two minutes half agree.
TURN_COST = 3.0


def orient(mixture: Mixture, upward: FloatArray) -> FloatArray:
    """The weights, each minute's with the sign that continues the minute before.

    Where two minutes have little in common, as across a gap or a turn in bed, the sign is that
    which agrees with the mixture ``upward``.
    """
    weights, covariances = mixture
    agreement = _correlation(weights, np.roll(weights, 1, axis=0), covariances)
    weights = weights * np.cumprod(np.where(agreement < 0, -1, 1))[:, None]
    evidence = _correlation(weights, np.broadcast_to(upward, weights.shape), covariances)
    turn_costs = TURN_COST * np.abs(agreement) / (1.001 - np.abs(agreement))
    turned = best_path(np.column_stack([evidence, -evidence]) / 2, turn_costs)
    return weights * (1 - 2 * turned)[:, None]


def _correlation(first: FloatArray, second: FloatArray, covariances: FloatArray) -> FloatArray:
    def product(a: FloatArray, b: FloatArray) -> FloatArray:
        return np.einsum("mi,mij,mj->m", a, covariances, b)

    scale = np.sqrt(np.abs(product(first, first) * product(second, second)))
    return np.clip(product(first, second) / (scale + 1e-12), -1, 1)
