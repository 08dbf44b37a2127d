"""Two classifiers of the papers that scikit-learn lacks."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lstsq, solve
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from analysis.arrays import FloatArray


class _LeastSquaresClassifier(ClassifierMixin, BaseEstimator):
    """Fits targets of +1 and -1: one column for two classes, else one a class."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, index = np.unique(labels, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("The labels hold only one class; two or more are needed.")
        targets = 2.0 * (index[:, None] == np.arange(len(self.classes_))) - 1
        self._solve(features, targets[:, 1:] if len(self.classes_) == 2 else targets)
        return self

    def decision_function(self, X: ArrayLike) -> FloatArray:
        check_is_fitted(self)
        scores = self._scores(validate_data(self, X, dtype=np.float64, reset=False))
        return scores.ravel() if scores.shape[1] == 1 else scores

    def predict(self, X: ArrayLike) -> Any:
        scores = self.decision_function(X)
        return self.classes_[
            (scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)
        ]

    def _solve(self, features: FloatArray, targets: FloatArray) -> None:
        raise NotImplementedError

    def _scores(self, features: FloatArray) -> FloatArray:
        raise NotImplementedError


class LeastSquaresSVM(_LeastSquaresClassifier):
    """The least-squares SVM (Suykens and Vandewalle, 1999), with a Gaussian kernel.

    ``C`` weighs the squared errors. ``gamma`` is the kernel's; None is one over the feature count.
    """

    def __init__(self, C: float = 1.0, gamma: float | None = None) -> None:
        self.C = C
        self.gamma = gamma

    def _solve(self, features: FloatArray, targets: FloatArray) -> None:
        self.gamma_ = self.gamma or 1 / features.shape[1]
        kernel = rbf_kernel(features, gamma=self.gamma_)
        kernel[np.diag_indices_from(kernel)] += 1 / self.C
        # The bordered system, as two positive definite ones.
        sides = np.column_stack([np.ones(len(targets)), targets])
        solved = solve(kernel, sides, assume_a="pos", overwrite_a=True)
        self.intercept_ = solved[:, 1:].sum(axis=0) / solved[:, 0].sum()
        self.dual_coef_ = (solved[:, 1:] - solved[:, :1] * self.intercept_).T
        self.support_vectors_ = features

    def _scores(self, features: FloatArray) -> FloatArray:
        kernel = rbf_kernel(features, self.support_vectors_, gamma=self.gamma_)
        return kernel @ self.dual_coef_.T + self.intercept_


class ExtremeLearningMachine(_LeastSquaresClassifier):
    """One layer of random tanh neurons, ``fan_out`` for each input, and a pseudo-inverse."""

    def __init__(self, fan_out: int = 10, random_state: int | None = None) -> None:
        self.fan_out = fan_out
        self.random_state = random_state

    def _solve(self, features: FloatArray, targets: FloatArray) -> None:
        random, inputs = check_random_state(self.random_state), features.shape[1]
        # Scaled, so that standardised inputs do not saturate the neurons.
        weights = random.uniform(-1, 1, (inputs, inputs * self.fan_out)) / np.sqrt(inputs)
        biases = random.uniform(-1, 1, inputs * self.fan_out)
        output = lstsq(np.tanh(features @ weights + biases), targets)[0]
        self.coefs_, self.intercepts_ = [weights, output], [biases, np.zeros(targets.shape[1])]

    def _scores(self, features: FloatArray) -> FloatArray:
        return np.tanh(features @ self.coefs_[0] + self.intercepts_[0]) @ self.coefs_[1]
