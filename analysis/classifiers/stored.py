"""A fitted classifier as plain arrays, and its prediction from them.

Four forms hold every classifier of the papers, so a model does not depend on scikit-learn's
version. Only the discriminants and k-NN give true probabilities: the others' scores are squashed
so that one half is their boundary.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit

from analysis.arrays import FloatArray

Arrays = Mapping[str, np.ndarray]

_ACTIVATIONS = {"tanh": np.tanh, "logistic": expit}
# A margin of 1 becomes a probability of 0.88.
_MARGIN_TO_LOG_ODDS = 2.0
_CHUNK_ROWS = 256


def layers_form(
    weights: list[Any], biases: list[Any], activation: str, scale: float
) -> dict[str, Any]:
    arrays = {f"weights{i}": w for i, w in enumerate(weights)}
    arrays |= {f"biases{i}": b for i, b in enumerate(biases)}
    return arrays | {"form": "layers", "activation": activation, "scale": scale}


def to_arrays(fitted: Any, features: FloatArray, targets: np.ndarray) -> dict[str, np.ndarray]:
    """``features`` and ``targets``, of +1 and -1, are what it was fitted to."""
    kind = type(fitted).__name__
    arrays: dict[str, Any]
    if kind == "KNeighborsClassifier":
        arrays = {
            "form": "neighbours",
            "rows": features.astype(np.float32),
            "is_apnea": targets > 0,
        }
        arrays["count"] = fitted.n_neighbors
    elif kind == "QuadraticDiscriminantAnalysis":
        spreads = np.array(fitted.scalings_)
        arrays = {"form": "quadratic", "means": fitted.means_}
        arrays["whitening"] = np.array(fitted.rotations_) / np.sqrt(spreads)[:, None]
        arrays["offsets"] = np.log(fitted.priors_) - np.log(spreads).sum(axis=1) / 2
    elif hasattr(fitted, "coefs_"):
        activation = getattr(fitted, "activation", "tanh")
        arrays = layers_form(fitted.coefs_, fitted.intercepts_, activation, _MARGIN_TO_LOG_ODDS)
    elif hasattr(fitted, "coef_"):
        scale = 1.0 if kind == "LinearDiscriminantAnalysis" else _MARGIN_TO_LOG_ODDS
        arrays = layers_form([fitted.coef_.T], [fitted.intercept_], "tanh", scale)
    else:
        arrays = {"form": "kernel", "rows": fitted.support_vectors_.astype(np.float32)}
        arrays |= {"weights": fitted.dual_coef_[0], "bias": fitted.intercept_[0]}
        arrays["gamma"] = 1 / features.shape[1]
    return {name: np.asarray(value) for name, value in arrays.items()}


def probability(arrays: Arrays, features: FloatArray) -> FloatArray:
    predict = _FORMS[str(arrays["form"])]
    starts = range(0, len(features), _CHUNK_ROWS)
    return np.concatenate([[], *(predict(arrays, features[a : a + _CHUNK_ROWS]) for a in starts)])


def _layers(arrays: Arrays, values: FloatArray) -> FloatArray:
    layer = 0
    while f"weights{layer}" in arrays:
        if layer:
            values = _ACTIVATIONS[str(arrays["activation"])](values)
        values = values @ arrays[f"weights{layer}"] + arrays[f"biases{layer}"]
        layer += 1
    return expit(values[:, 0] * arrays["scale"])


def _quadratic(arrays: Arrays, features: FloatArray) -> FloatArray:
    whitened = (features - arrays["means"][:, None]) @ arrays["whitening"]
    normal, apnea = arrays["offsets"][:, None] - (whitened**2).sum(axis=2) / 2
    return expit(apnea - normal)


def _squared_distances(arrays: Arrays, features: FloatArray) -> FloatArray:
    rows = arrays["rows"].astype(float)
    return (features**2).sum(axis=1)[:, None] - 2 * features @ rows.T + (rows**2).sum(axis=1)


def _kernel(arrays: Arrays, features: FloatArray) -> FloatArray:
    kernel = np.exp(-arrays["gamma"] * _squared_distances(arrays, features))
    return expit(_MARGIN_TO_LOG_ODDS * (kernel @ arrays["weights"] + arrays["bias"]))


def _neighbours(arrays: Arrays, features: FloatArray) -> FloatArray:
    count = min(int(arrays["count"]), len(arrays["rows"]))
    nearest = np.argpartition(_squared_distances(arrays, features), count - 1, axis=1)[:, :count]
    return arrays["is_apnea"][nearest].mean(axis=1)


_FORMS = {"layers": _layers, "quadratic": _quadratic, "kernel": _kernel, "neighbours": _neighbours}
