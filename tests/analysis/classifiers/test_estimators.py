import numpy as np
import pytest
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.utils.estimator_checks import check_estimator

from analysis.classifiers.estimators import ExtremeLearningMachine, LeastSquaresSVM
from analysis.classifiers.fitting import ESTIMATORS, climb_hill, rank_by_wilcoxon
from analysis.classifiers.stored import probability, to_arrays

FEATURES = np.random.default_rng(0).normal(size=(300, 6))
TARGETS = np.where(FEATURES[:, 1] + FEATURES[:, 4] ** 3 > 0, 1, -1)


@pytest.mark.parametrize("estimator", [LeastSquaresSVM(), ExtremeLearningMachine()], ids=repr)
def test_scikit_learns_own_checks(estimator):
    results = check_estimator(estimator, on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


def test_ls_svm_solves_suykens_system():
    count, kernel = len(TARGETS), rbf_kernel(FEATURES, gamma=0.3)
    system = np.block([[0, np.ones(count)], [np.ones((count, 1)), kernel + np.eye(count) / 5]])
    bias, *weights = np.linalg.solve(system, np.append(0, TARGETS))
    fitted = LeastSquaresSVM(C=5, gamma=0.3).fit(FEATURES, TARGETS)
    assert fitted.decision_function(FEATURES) == pytest.approx(kernel @ weights + bias)


def test_an_elm_with_a_neuron_a_row_fits_exactly():
    fitted = ExtremeLearningMachine(random_state=0).fit(FEATURES[:60], TARGETS[:60])
    assert fitted.decision_function(FEATURES[:60]) == pytest.approx(TARGETS[:60], abs=1e-4)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_stored_classifier_predicts_as_the_fitted_one(name):
    fitted = ESTIMATORS[name]().fit(FEATURES[:200], TARGETS[:200])
    ours = probability(to_arrays(fitted, FEATURES[:200], TARGETS[:200]), FEATURES[200:])
    assert np.array_equal(ours > 0.5, fitted.predict(FEATURES[200:]) > 0)
    if hasattr(fitted, "predict_proba"):
        assert ours == pytest.approx(fitted.predict_proba(FEATURES[200:])[:, 1])


def test_both_selections_find_the_telling_features():
    person = np.arange(300) // 50
    assert {1, 4} <= set(climb_hill(FEATURES, TARGETS, person))
    wide = np.hstack([np.random.default_rng(1).normal(size=(300, 200)), FEATURES])
    kept = rank_by_wilcoxon(wide, TARGETS, person)
    assert len(kept) == 36
    assert {201, 204} <= set(kept)
