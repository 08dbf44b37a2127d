"""``default``: an ensemble of dilated convolutional networks that read the whole night."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit

from analysis.arrays import minute_means
from analysis.beats.intervals import is_sinus
from analysis.classifiers.network.layers import APNEA, ASLEEP, CLINIC_APNEA, Layer, run_member
from analysis.classifiers.prediction import Prediction
from analysis.features.channels import network_channels
from analysis.features.night import Night


class Network:
    def predict(
        self, night: Night, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
    ) -> Prediction:
        channels = network_channels(night, settings["edr"])
        if channels is None:
            unknown = np.full(night.minute_count, np.nan)
            return Prediction(probability=unknown, is_apnea=unknown > 0.5)
        layers = [Layer(*layer) for layer in settings["layers"]]
        members = [
            run_member(layers, arrays, m["number"], channels.values) for m in settings["members"]
        ]
        odds = np.mean(members, axis=0, dtype=float)
        # An output that had no labels to learn from says nothing.
        trained = settings["trained_outputs"]
        probability = expit(odds[[o for o in (APNEA, CLINIC_APNEA) if o in trained]].mean(axis=0))
        non_sinus = ~is_sinus(np.diff(night.beats_s))
        evidence = {
            "swing": channels.swing,
            "non_sinus": minute_means(night.beats_s[1:], non_sinus, night.minute_count),
        }
        if ASLEEP in trained:
            evidence["asleep"] = expit(odds[ASLEEP])
        return Prediction(probability=probability, is_apnea=probability > 0.5, evidence=evidence)


METHOD = Network()
