"""``default``: an ensemble of dilated convolutional networks that read the whole night.

It reads whichever signals the night has. A night with SpO2 is read twice, with and without it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, minute_means, minute_quantiles
from analysis.beats.intervals import is_sinus
from analysis.classifiers.network.layers import APNEA_OUTPUTS, ASLEEP, Layer, run_members
from analysis.classifiers.network.members import members_for
from analysis.classifiers.network.nights import LONGEST_NIGHT_MINUTES, find_nights
from analysis.classifiers.prediction import Prediction
from analysis.features.channels import columns, network_channels
from analysis.features.night import NightSignals

#: With less, the night is more like one without an oximeter than one with it.
_LEAST_SPO2_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class _Reading:
    """What the members make of a stretch, by name, with a value a minute."""

    series: dict[str, FloatArray]
    has_edr: bool


class Network:
    def predict(
        self, night: NightSignals, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
    ) -> Prediction:
        if not night.has_heart:
            return Prediction()
        # A card of format 1 names no groups, and its network cannot tell a waking heart.
        tells_sleep = "groups" in settings and ASLEEP in settings["trained_outputs"]
        settings = {"groups": ["heart", *["edr"] * bool(settings["edr"])], **settings}
        is_holter = tells_sleep and night.minute_count > LONGEST_NIGHT_MINUTES
        reading = _read(replace(night, spo2=None) if is_holter else night, settings, arrays)
        if reading is None:
            return Prediction(by_heart=np.full(night.minute_count, np.nan))
        series = reading.series
        nights = find_nights(series["asleep"], _usual_rr_s(night)) if is_holter else ()
        # The channels are scaled by the recording, so each night is read again, as one of its own.
        for first, end in nights:
            if own := _read(night.part(first, end), settings, arrays):
                for name, values in own.series.items():
                    series.setdefault(name, series["by_heart"].copy())[first:end] = values

        non_sinus = ~is_sinus(np.diff(night.beats_s))
        is_coarse = ASLEEP in settings["trained_outputs"] and not tells_sleep
        return Prediction(
            by_heart=series["by_heart"],
            with_spo2=series.get("with_spo2"),
            has_edr=reading.has_edr,
            asleep=series["asleep"] if tells_sleep else None,
            coarse_asleep=series["asleep"] if is_coarse else None,
            swing=series["swing"],
            non_sinus=minute_means(night.beats_s[1:], non_sinus, night.minute_count),
            nights=nights,
        )


def _read(
    night: NightSignals, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
) -> _Reading | None:
    groups = settings["groups"]
    # On the folds, the laboratories' mean labels each one's minutes as well as its own output does.
    outputs = [output for output in APNEA_OUTPUTS if output in settings["trained_outputs"]]
    channels = network_channels(night, groups, settings["edr"])
    if channels is None:
        return None
    layers = [Layer(*layer) for layer in settings["layers"]]
    has_edr = bool(channels.values[:, columns(groups, "edr")].any())
    members, of_sleep = (
        [member["number"] for member in members_for(settings["members"], signals)]
        for signals in ("beats" + "+edr" * has_edr, None)
    )
    without_spo2 = channels.values if night.spo2 is None else channels.values.copy()
    without_spo2[:, columns(groups, "spo2")] = 0
    odds = run_members(layers, arrays, members, without_spo2)
    sleep_odds = (
        odds if of_sleep == members else run_members(layers, arrays, of_sleep, without_spo2)
    )
    series = {
        "by_heart": expit(odds[outputs].mean(axis=0)),
        "asleep": expit(sleep_odds[ASLEEP]),
        "swing": channels.swing,
    }
    has_spo2 = _minutes_with_spo2(night)
    if "spo2" in groups and has_spo2[night.usable].mean() >= _LEAST_SPO2_SHARE:
        # SpO2 is a plain signal: on the folds, the longest-trained members do as well as all.
        able = members_for(settings["members"], "beats+spo2" + "+edr" * has_edr)
        longest = max(member["steps"] for member in able)
        chosen = [member["number"] for member in able if member["steps"] == longest]
        odds = run_members(layers, arrays, chosen, channels.values)
        with_spo2 = expit(odds[outputs].mean(axis=0))
        series["with_spo2"] = np.where(has_spo2, with_spo2, series["by_heart"])
    return _Reading(series, has_edr)


def _usual_rr_s(night: NightSignals) -> FloatArray:
    rr_s = minute_quantiles(night.beats_s[1:], np.diff(night.beats_s), night.minute_count)
    return np.where(night.usable, rr_s, np.nan)


def _minutes_with_spo2(night: NightSignals) -> BoolArray:
    if night.spo2 is None:
        return np.zeros(night.minute_count, dtype=bool)
    return np.isfinite(night.spo2).reshape(-1, MINUTE_S).mean(axis=1) >= 0.5


METHOD = Network()
