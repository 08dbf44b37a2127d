"""What the papers' apnea methods have in common: features, a selection, a classifier, a median."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import FloatArray
from analysis.classifiers.prediction import Prediction
from analysis.classifiers.stored import Arrays, probability
from analysis.features.night import NightSignals

#: Every one of the papers cleans the ECG and finds its beats this way.
PAPER_CHAIN = {"baseline": "median", "detector": "pan-tompkins"}


@dataclass(frozen=True, kw_only=True)
class PaperMethod:
    #: One row a minute, from the night and the name of an EDR; NaN where there is nothing to tell.
    extract: Callable[[NightSignals, Any], FloatArray]
    #: The paper's classifiers by our names, its best first, each with its key in ``ESTIMATORS``.
    classifiers: dict[str, str]
    #: The paper's choice; None if the method takes no EDR.
    edr: str | None
    edr_is_optional: bool = False
    always_needs_ecg: bool = False
    selection: Literal["all", "wilcoxon", "hill-climbing"] = "all"
    median_minutes: int = 1

    def predict(
        self, night: NightSignals, settings: Mapping[str, Any], arrays: Arrays
    ) -> Prediction:
        if not night.has_heart:
            return Prediction()
        features = self.extract(night, settings["edr"])
        known = night.usable & np.isfinite(features).all(axis=1)
        standard = (features[known] - arrays["mean"]) / arrays["spread"]
        result = np.full(night.minute_count, np.nan)
        result[known] = probability(arrays, standard[:, arrays["chosen"]])
        if known.any():
            # The median of the probabilities passes one half just where that of the labels does.
            result[known] = median_filter(result[known], self.median_minutes, mode="reflect")
        return Prediction(by_heart=result, has_edr=settings["edr"] not in (None, "rsa", "chest"))
