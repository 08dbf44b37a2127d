"""The signals behind the viewer's plots, as JSON values."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.arrays import FloatArray, bridge_gaps
from analysis.beats.intervals import LONGEST_RR_S
from analysis.recording import LOWEST_SPO2_PERCENT
from analysis.respiration import respiration_from_beats
from apnea_web.studies.excerpt import Excerpt, Trace
from apnea_web.studies.signal_store import read_excerpt, read_overview
from apnea_web.studies.thinning import thin

STRIP_S = 10
_MOST_POINTS = 3000
_MOST_STRIP_POINTS = 6000
_MOST_NIGHT_POINTS = 150_000
# Around a window, so that an EDR's filters and templates have settled inside it.
_EDR_MARGIN_S = 90

Json = dict[str, Any]


def breathing_data(prefix: str) -> Json:
    """The whole night's EDR and coupling."""
    overview = read_overview(prefix)
    edr, coupling = overview.edr, overview.coupling
    _, values = thin(replace(edr, samples=_standard(edr.samples)), _MOST_NIGHT_POINTS)
    return {
        "edr": {"fs": edr.fs * len(values) / len(edr.samples), "values": _listed(values, 2)},
        "coupling": {
            "times": _listed(coupling.times_s, 1) if coupling else [],
            "frequencies": _listed(coupling.frequencies_hz, 4) if coupling else [],
            # The root, so that weak coupling shows beside strong.
            "strength": _listed(np.sqrt(coupling.power), 2) if coupling else [],
        },
    }


def window_data(
    prefix: str, *, start_s: int, length_s: int, strip_s: int, edr: str, sensors: Collection[int]
) -> Json:
    """``edr`` names a method to derive the breathing by; without it, the stored one is shown.

    ``sensors`` are the places of the wanted channels among the stored ones.
    """
    stop_s, margin_s = start_s + length_s, _EDR_MARGIN_S if edr else 0
    wide = read_excerpt(prefix, max(start_s - margin_s, 0), stop_s + margin_s)
    window = wide.cut(start_s, stop_s)
    rr_s, spo2 = np.diff(window.beats_s), _spo2(window)
    data: Json = {
        "beats": _listed(window.beats_s, 3),
        "rr": _listed(np.where(rr_s <= 2 * LONGEST_RR_S, rr_s * 1000, np.nan), 0),
        "sensors": [
            {"index": index, "label": channel.label, "kind": channel.kind, **_line(trace)}
            for index, (channel, trace) in enumerate(window.sensors.items())
            if index in sensors
        ],
        "spo2": _line(spo2) if spo2 else None,
        # A list of beats has neither: its EDR would be the intervals over again.
        "ecg": None,
        "edr": None,
    }
    if window.ecg and len(window.ecg.samples):
        breathing = _derive(wide, edr).cut(start_s, stop_s) if edr else window.edr
        data["edr"] = _line(replace(breathing, samples=_standard(breathing.samples)))
        data["ecg"] = _line(window.ecg)
        data["strip"] = _line(window.ecg.cut(strip_s, strip_s + STRIP_S), _MOST_STRIP_POINTS)
        peaks = np.interp(window.beats_s, window.ecg.times_s, window.ecg.samples, np.nan, np.nan)
        data["peaks"] = _listed(peaks, 3)
    return data


def _spo2(window: Excerpt) -> Trace | None:
    """As it was scored; as recorded for an analysis that did not score it."""
    recorded = next((trace for c, trace in window.sensors.items() if c.kind == "spo2"), None)
    if window.spo2 or recorded is None:
        return window.spo2
    samples = recorded.samples
    return replace(recorded, samples=np.where(samples >= LOWEST_SPO2_PERCENT, samples, np.nan))


def _derive(excerpt: Excerpt, method: str) -> Trace:
    edr, ecg, recorded = excerpt.edr, excerpt.ecg, excerpt.recorded
    duration_s, beats_s = len(edr.samples) / edr.fs, excerpt.beats_s - edr.start_s
    respiration = respiration_from_beats(
        ecg.samples if ecg else None,
        ecg.fs if ecg else 1000.0,
        beats_s[(beats_s >= 0) & (beats_s < duration_s)],
        duration_s,
        method,
        recorded=recorded.samples if recorded else None,
    )
    return Trace(respiration.signal, respiration.fs, round(edr.start_s * respiration.fs))


def _standard(samples: FloatArray) -> FloatArray:
    """About 0, and mostly within 1: an EDR's unit means nothing."""
    if len(samples) == 0:
        return samples
    centred = samples - np.median(bridge_gaps(samples))
    return centred / (np.percentile(np.abs(np.nan_to_num(centred)), 95) or 1)


def _line(trace: Trace, most_points: int = _MOST_POINTS) -> Json:
    times_s, values = thin(trace, most_points)
    size = np.abs(values[np.isfinite(values)]).max(initial=1e-9)
    return {"times": _listed(times_s, 3), "values": _listed(values, 3 - int(np.log10(size)))}


def _listed(values: FloatArray, digits: int) -> list[Any]:
    """NaN becomes null, which Plotly draws as a gap."""
    rounded = np.round(values.astype(float), digits).astype(object)
    rounded[~np.isfinite(values)] = None
    return rounded.tolist()
