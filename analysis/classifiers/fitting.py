"""Fitting the papers' classifiers and choosing their features. Only training imports this."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.stats import ranksums
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.model_selection import GroupKFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPRegressor
from sklearn.svm import SVC, LinearSVC

from analysis.arrays import BoolArray, FloatArray, IntArray
from analysis.classifiers.estimators import ExtremeLearningMachine, LeastSquaresSVM
from analysis.classifiers.paper_method import PaperMethod
from analysis.classifiers.stored import to_arrays
from analysis.method_table import MethodError

# A kernel's matrix grows with the square of the rows.
_MOST_KERNEL_ROWS = 5000
_MOST_SELECTION_ROWS = 2000
_RANKED_FEATURES_KEPT = 36


def _network(layers: tuple[int, ...], activation: str) -> MLPRegressor:
    return MLPRegressor(
        hidden_layer_sizes=layers,
        activation=activation,
        solver="lbfgs",
        max_iter=200,
        random_state=0,
    )


#: ``PaperMethod.classifiers`` maps each paper's names to these.
ESTIMATORS: dict[str, Callable[[], Any]] = {
    "lda": LinearDiscriminantAnalysis,
    "qda": lambda: QuadraticDiscriminantAnalysis(solver="eigen", shrinkage=1e-3, tol=0),
    "knn-5": lambda: KNeighborsClassifier(5),
    "knn-10": lambda: KNeighborsClassifier(10),
    "knn-100": lambda: KNeighborsClassifier(100),
    "linear-svm": lambda: LinearSVC(loss="hinge", max_iter=3000, random_state=0),
    "gaussian-svm": lambda: SVC(gamma="auto"),
    "ls-svm": LeastSquaresSVM,
    "logistic-4-4": lambda: _network((4, 4), "logistic"),
    "tanh-5": lambda: _network((5,), "tanh"),
    "elm": lambda: ExtremeLearningMachine(random_state=0),
}


def fit(
    method: PaperMethod,
    classifier: str,
    features: FloatArray,
    is_apnea: BoolArray,
    person: IntArray,
) -> dict[str, np.ndarray]:
    """Standardise, select and fit, on these rows alone."""
    known = np.isfinite(features).all(axis=1)
    features, targets, person = features[known], np.where(is_apnea[known], 1, -1), person[known]
    if len(np.unique(targets)) < 2:
        raise MethodError("Training needs usable minutes both with apnea and without.")
    mean, spread = features.mean(axis=0), features.std(axis=0)
    spread[spread == 0] = 1
    features = (features - mean) / spread
    chosen = _SELECTIONS[method.selection](features, targets, person)
    features = features[:, chosen]

    estimator = ESTIMATORS[method.classifiers[classifier]]()
    if isinstance(estimator, SVC | LeastSquaresSVM):
        rows = _sample(len(targets), _MOST_KERNEL_ROWS)
        features, targets = features[rows], targets[rows]
    with warnings.catch_warnings():
        # A fixed number of iterations is part of the recipe.
        warnings.simplefilter("ignore", ConvergenceWarning)
        estimator.fit(features, targets)
    return to_arrays(estimator, features, targets) | {
        "mean": mean,
        "spread": spread,
        "chosen": chosen,
    }


def rank_by_wilcoxon(features: FloatArray, targets: IntArray, person: IntArray) -> IntArray:
    statistic = ranksums(features[targets > 0], features[targets < 0]).statistic
    return np.sort(np.argsort(-np.abs(statistic), kind="stable")[:_RANKED_FEATURES_KEPT])


def climb_hill(features: FloatArray, targets: IntArray, person: IntArray) -> IntArray:
    """Adds the feature that most helps a Gaussian SVM on other people, for as long as one does."""
    rows = _sample(len(targets), _MOST_SELECTION_ROWS)
    features, targets, person = features[rows], targets[rows], person[rows]
    people = len(np.unique(person))
    splits = GroupKFold(min(people, 3)).split(features, targets, person) if people > 1 else ()
    usable = [(train, test) for train, test in splits if len(np.unique(targets[train])) == 2]
    if not usable:
        raise MethodError("Choosing features needs two people or more, with apnea and without.")
    selector = SequentialFeatureSelector(SVC(gamma="auto"), tol=1e-9, cv=usable)
    return selector.fit(features, targets).get_support(indices=True)


def _sample(count: int, most: int) -> IntArray:
    return np.sort(np.random.default_rng(0).permutation(count)[:most])


_SELECTIONS: dict[str, Callable[[FloatArray, IntArray, IntArray], IntArray]] = {
    "all": lambda features, targets, person: np.arange(features.shape[1]),
    "wilcoxon": rank_by_wilcoxon,
    "hill-climbing": climb_hill,
}
