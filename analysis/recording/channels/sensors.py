"""The recorded breathing and SpO2 that are shown beside the ECG."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.recording.channels.labels import is_computed
from analysis.recording.channels.samples import read_track
from analysis.recording.channels.saturation import read_saturation
from analysis.recording.opened_file import Track
from analysis.recording.recording import Signal

_MOST_OF_A_KIND = 4
_HIGHEST_RATE_HZ = 32


def sensor_signals(tracks: Sequence[Track]) -> list[Signal]:
    """Airflow, effort and SpO2 in percent, at no more than 32 Hz.

    Flat channels are left out. Within a kind, a sensor's own signal comes before computed ones.
    """
    signals = []
    for kind in ("airflow", "effort"):
        named = [track for track in tracks if track.channel.kind == kind]
        named.sort(key=lambda track: is_computed(track.channel.label))
        live = filter(_varies, map(_reduced, named))
        signals += [signal for _, signal in zip(range(_MOST_OF_A_KIND), live, strict=False)]
    saturation = read_saturation(tracks)
    if saturation.channel and saturation.percent is not None:
        signals.append(Signal(saturation.channel, saturation.percent))
    return signals


def _reduced(track: Track) -> Signal:
    factor = math.ceil(track.channel.fs / _HIGHEST_RATE_HZ)
    channel = replace(track.channel, fs=track.channel.fs / factor)
    return Signal(channel, read_track(track, reduce_by=factor))


def _varies(signal: Signal) -> bool:
    recorded = signal.samples[np.isfinite(signal.samples)]
    return bool(len(recorded) and recorded.min() < recorded.max())
