"""``default``: an ensemble of dilated convolutional networks that read the whole night.

A night is read by its heart, and if it has SpO2, also by both and by the SpO2 alone.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit, logit

from analysis.arrays import MINUTE_S, BoolArray, FloatArray, minute_quantiles
from analysis.beats.intervals import non_sinus_share, timing_jitter_s
from analysis.classifiers.network.layers import APNEA_OUTPUTS, ASLEEP, Layer, run_members
from analysis.classifiers.network.members import members_for
from analysis.classifiers.network.nights import LONGEST_NIGHT_MINUTES, find_nights
from analysis.classifiers.prediction import Prediction
from analysis.features.channels import columns, network_channels, spo2_alone_channels
from analysis.features.night import NightSignals

#: With less, the night is more like one without an oximeter than one with it.
_LEAST_SPO2_SHARE = 0.7
#: The share of apnea minutes in the training nights.
_USUAL_APNEA_SHARE = 1 / 3
#: What holds for a card of an earlier release, which lacks these settings.
_RELEASED_SETTINGS = {"reads_spo2_alone": False, "night_weight": 0}


@dataclass(frozen=True, eq=False)
class _Reading:
    """What the members make of a stretch, by name, with a value a minute."""

    series: dict[str, FloatArray]
    has_edr: bool


class Network:
    def predict(
        self, night: NightSignals, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
    ) -> Prediction:
        # A card of format 1 names no groups, and its network cannot tell a waking heart.
        tells_sleep = "groups" in settings and ASLEEP in settings["trained_outputs"]
        first_groups = ["heart", *["edr"] * bool(settings["edr"])]
        settings = {"groups": first_groups, **_RELEASED_SETTINGS, **settings}
        by_spo2 = _read_spo2_alone(night, settings, arrays)
        if not night.has_heart:
            return Prediction(by_spo2=by_spo2)
        is_holter = tells_sleep and night.minute_count > LONGEST_NIGHT_MINUTES
        reading = _read(replace(night, spo2=None) if is_holter else night, settings, arrays)
        if reading is None:
            return Prediction(by_heart=np.full(night.minute_count, np.nan), by_spo2=by_spo2)
        series = reading.series
        nights = find_nights(_sleep(series), _usual_rr_s(night)) if is_holter else ()
        # The channels are scaled by the recording, so each night is read again, as one of its own.
        for first, end in nights:
            if own := _read(night.part(first, end), settings, arrays):
                for name, values in own.series.items():
                    series.setdefault(name, series["by_heart"].copy())[first:end] = values

        is_coarse = ASLEEP in settings["trained_outputs"] and not tells_sleep
        return Prediction(
            by_heart=series["by_heart"],
            with_spo2=series.get("with_spo2"),
            by_spo2=by_spo2,
            has_edr=reading.has_edr,
            asleep=series["asleep"] if tells_sleep else None,
            coarse_asleep=series["asleep"] if is_coarse else None,
            swing=series["swing"],
            non_sinus=non_sinus_share(night.beats_s, night.minute_count),
            jitter_s=timing_jitter_s(night.beats_s, night.minute_count),
            nights=nights,
        )


def _run(
    channels: FloatArray,
    settings: Mapping[str, Any],
    arrays: Mapping[str, np.ndarray],
    members: list[dict[str, Any]],
) -> tuple[FloatArray, FloatArray]:
    """Each minute's log-odds of apnea, and of sleep."""
    layers = [Layer(*layer) for layer in settings["layers"]]
    odds = run_members(layers, arrays, [member["number"] for member in members], channels)
    # On the folds, the laboratories' mean labels each one's minutes as well as its own output does.
    outputs = [output for output in APNEA_OUTPUTS if output in settings["trained_outputs"]]
    return odds[outputs].mean(axis=0), odds[ASLEEP]


def _read(
    night: NightSignals, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
) -> _Reading | None:
    groups = settings["groups"]
    channels = network_channels(night, groups, settings["edr"])
    if channels is None:
        return None
    without_spo2 = channels.values if night.spo2 is None else channels.values.copy()
    without_spo2[:, columns(groups, "spo2")] = 0
    has_edr = bool(channels.values[:, columns(groups, "edr")].any())
    of_heart, of_both, of_sleep = (
        members_for(settings["members"], signals)
        for signals in ("beats" + "+edr" * has_edr, "beats+spo2" + "+edr" * has_edr, None)
    )
    apnea_odds, sleep_odds = _run(without_spo2, settings, arrays, of_heart)
    if of_sleep != of_heart:
        _, sleep_odds = _run(without_spo2, settings, arrays, of_sleep)
    series = {"by_heart": expit(apnea_odds), "asleep": expit(sleep_odds), "swing": channels.swing}
    # The network sees 20 minutes, and a doubtful one is more often apnea in a night full of it.
    share = np.average(series["by_heart"], weights=_sleep(series) * night.usable + 1e-9)
    night_odds = logit(np.clip(share, 0.01, 0.99)) - logit(_USUAL_APNEA_SHARE)
    series["by_heart"] = expit(apnea_odds + settings["night_weight"] * night_odds)

    has_spo2 = _minutes_with_spo2(night)
    if "spo2" in groups and has_spo2[night.usable].mean() >= _LEAST_SPO2_SHARE:
        if not settings["reads_spo2_alone"]:
            # Release 0.2.0 calibrated this reading on its longest-trained members alone.
            longest = max(member["steps"] for member in of_both)
            of_both = [member for member in of_both if member["steps"] == longest]
        with_spo2 = expit(_run(channels.values, settings, arrays, of_both)[0])
        series["with_spo2"] = np.where(has_spo2, with_spo2, series["by_heart"])
    return _Reading(series, has_edr)


def _read_spo2_alone(
    night: NightSignals, settings: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
) -> FloatArray | None:
    if night.spo2 is None or not settings["reads_spo2_alone"]:
        return None
    channels = spo2_alone_channels(night.spo2, settings["groups"])
    odds, _ = _run(channels, settings, arrays, members_for(settings["members"], None))
    return np.where(_minutes_with_spo2(night), expit(odds), np.nan)


def _sleep(series: Mapping[str, FloatArray]) -> FloatArray:
    """Apnea needs sleep, though its arousals look like waking."""
    return np.maximum(series["asleep"], series["by_heart"])


def _usual_rr_s(night: NightSignals) -> FloatArray:
    rr_s = minute_quantiles(night.beats_s[1:], np.diff(night.beats_s), night.minute_count)
    return np.where(night.usable, rr_s, np.nan)


def _minutes_with_spo2(night: NightSignals) -> BoolArray:
    if night.spo2 is None:
        return np.zeros(night.minute_count, dtype=bool)
    return np.isfinite(night.spo2).reshape(-1, MINUTE_S).mean(axis=1) >= 0.5


METHOD = Network()
