"""The numbers behind the viewer's plots, as JSON values."""

from typing import Any

import numpy as np

from analysis.arrays import FloatArray, bridge_gaps
from analysis.beats.intervals import LONGEST_RR_S
from analysis.respiration import respiration_from_beats
from analysis.scoring import UNSCORED_REASONS, Result
from apnea_web.studies.excerpt import Excerpt, Trace
from apnea_web.studies.signal_store import read_excerpt, read_overview
from apnea_web.studies.thinning import thin

STRIP_S = 10
_MOST_POINTS = 6000
# Around a window, so that an EDR's filters and templates have settled inside it.
_EDR_MARGIN_S = 90

Json = dict[str, Any]


def minute_data(result: Result) -> Json:
    return {
        "label": [minute.label for minute in result.minutes],
        "probability": [minute.probability for minute in result.minutes],
        "reason": [UNSCORED_REASONS.get(minute.unscored_reason or "") for minute in result.minutes],
        "edited": [minute.edited for minute in result.minutes],
        "heartRate": [minute.heart_rate_bpm for minute in result.minutes],
        "breathingRate": [minute.breaths_per_minute for minute in result.minutes],
    }


def night_data(prefix: str) -> Json:
    overview = read_overview(prefix)
    coupling = overview.coupling
    return {
        "edr": {"fs": overview.edr.fs, "values": _listed(_standard(overview.edr.samples), 2)},
        "coupling": {
            "times": _listed(coupling.times_s, 1),
            "frequencies": _listed(coupling.frequencies_hz, 4),
            # The root, so that weak coupling shows beside strong.
            "strength": _listed(np.sqrt(coupling.power), 2),
        },
    }


def window_data(prefix: str, *, start_s: int, length_s: int, strip_s: int, edr: str) -> Json:
    """``edr`` names a method to derive the breathing by; without it, the stored one is shown."""
    stop_s, margin_s = start_s + length_s, _EDR_MARGIN_S if edr else 0
    wide = read_excerpt(prefix, max(start_s - margin_s, 0), stop_s + margin_s)
    window = wide.cut(start_s, stop_s)
    breathing = _derive(wide, edr).cut(start_s, stop_s) if edr else window.edr
    rr_s = np.diff(window.beats_s)
    data: Json = {
        "beats": _listed(window.beats_s, 3),
        "rr": _listed(np.where(rr_s <= 2 * LONGEST_RR_S, rr_s * 1000, np.nan), 0),
        "edr": _line(Trace(_standard(breathing.samples), breathing.fs, breathing.first_index)),
        "sensors": [
            {"label": channel.label, "kind": channel.kind, **_line(series)}
            for channel, series in window.sensors.items()
        ],
        "ecg": None,
    }
    if window.ecg and len(window.ecg.samples):
        data["ecg"] = _line(window.ecg)
        data["strip"] = _line(window.ecg.cut(strip_s, strip_s + STRIP_S))
        peaks = np.interp(window.beats_s, window.ecg.times_s, window.ecg.samples, np.nan, np.nan)
        data["peaks"] = _listed(peaks, 3)
    return data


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


def _line(series: Trace) -> Json:
    times_s, values = thin(series, _MOST_POINTS)
    size = np.abs(values[np.isfinite(values)]).max(initial=1e-9)
    return {"times": _listed(times_s, 3), "values": _listed(values, 3 - int(np.log10(size)))}


def _listed(values: FloatArray, digits: int) -> list[Any]:
    """NaN becomes null, which Plotly draws as a gap."""
    rounded = np.round(values.astype(float), digits).astype(object)
    rounded[~np.isfinite(values)] = None
    return rounded.tolist()
