"""Choosing the ECG lead, and bringing it to millivolts."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.arrays import FloatArray, bridge_gaps
from analysis.notes import Note
from analysis.recording.channels.labels import electrode_side, is_nameless, millivolts_per_unit
from analysis.recording.channels.samples import read_track
from analysis.recording.errors import RecordingError
from analysis.recording.limits import check_limit
from analysis.recording.opened_file import Track
from analysis.user_text import isolated

LOWEST_RATE_HZ = 50
# 54 hours at 256 Hz, and 200 MB.
_MOST_SAMPLES = 50_000_000
# That of most Holters. On real ECG, the EDR is as good at this rate as at twice it.
_LOWEST_REDUCED_HZ = 125
_PROBE_COUNT = 32
_PROBE_S = 8
# Of the QRS peaks over the signal between them. Noise reaches about 4.
_ECG_LIKE_CONTRAST = 7
_CLEAN_CONTRAST = 30


def with_differences(tracks: Sequence[Track]) -> list[Track]:
    """The tracks, and the lead between a left and a right electrode if there are such."""
    sides = {electrode_side(track.channel.label): track for track in tracks}
    left, right = sides.get("l"), sides.get("r")
    if not (left and right) or replace(left.channel, label="") != replace(right.channel, label=""):
        return list(tracks)
    difference = Track(
        channel=replace(left.channel, label=f"{left.channel.label} − {right.channel.label}"),
        sample_count=left.sample_count,
        read=lambda first, stop: left.read(first, stop) - right.read(first, stop),
        notes=left.notes + right.notes,
    )
    return [difference, *tracks]


def choose_lead(tracks: Sequence[Track], label: str | None) -> tuple[Track, list[Note]]:
    if label is not None:
        return _checked(_by_label(tracks, label)), []
    leads = [track for track in tracks if track.channel.kind == "ecg"]
    if len(leads) == 1:
        return _checked(leads[0]), []
    if leads:
        best = _checked(_clearest(leads))
        text = f"Of {len(leads)} ECG leads, “{best.channel.label}” had the clearest beats."
        return best, [Note("lead-chosen", text)]
    guesses = nameless_leads(tracks)
    if not guesses:
        raise RecordingError(
            f"The recording has no ECG channel. It holds: {listed_labels(tracks)}. Export it "
            "with the ECG, or choose the channel if one of these is the ECG."
        )
    best = _checked(_clearest(guesses))
    text = f"No channel is named as an ECG. “{best.channel.label}” looks like one, and was taken."
    return best, [Note("lead-guessed", text)]


def nameless_leads(tracks: Sequence[Track]) -> list[Track]:
    return ecg_like_tracks([track for track in tracks if is_nameless(track.channel.label)])


def ecg_like_tracks(tracks: Sequence[Track]) -> list[Track]:
    return [track for track in tracks if _looks_like_ecg(track)]


def read_lead(track: Track) -> tuple[FloatArray, float, list[Note]]:
    """Millivolts, their rate, and what had to be done."""
    channel, notes = track.channel, list(track.notes)
    factor = _reduction(track)
    ecg, fs = read_track(track, reduce_by=factor), channel.fs / factor
    if factor > 1:
        text = f"The ECG was reduced from {channel.fs:g} Hz to {fs:g} Hz to fit in memory."
        notes.append(Note("rate-reduced", text))
    scale = millivolts_per_unit(channel.unit)
    if scale is None:
        # The power of 1,000 that brings the QRS complex nearest to its usual size.
        heights = [np.ptp(probe) for probe in _probes(track) if np.ptp(probe) > 0]
        scale = 1000.0 ** -round(math.log(np.median(heights), 1000)) if heights else 1.0
        given = f"the unit “{channel.unit}”" if channel.unit else "no unit"
        text = f"The ECG has {given}, so its scale was guessed. The result does not depend on it."
        notes.append(Note("unit-guessed", text))
    ecg *= np.float32(min(scale, 1e12))
    return ecg, fs, notes


def _reduction(track: Track) -> int:
    """By how much: only long recordings are reduced."""
    fs, count = track.channel.fs, track.sample_count
    too_fast = math.ceil(fs / 1024) if count > 20e6 else 1
    return max(too_fast, min(math.ceil(count / _MOST_SAMPLES), int(fs // _LOWEST_REDUCED_HZ)))


def _by_label(tracks: Sequence[Track], label: str) -> Track:
    exact = [t for t in tracks if t.channel.label == label]
    alike = [t for t in tracks if t.channel.label.casefold() == str(label).strip(" ,").casefold()]
    if not (exact or alike):
        raise RecordingError(
            f"There is no channel “{label}”. Choose one of: {listed_labels(tracks)}."
        )
    return (exact or alike)[0]


def _checked(track: Track) -> Track:
    name, fs = f"“{track.channel.label}”", track.channel.fs
    check_limit("rate_hz", fs, f"{name} is sampled at", "Hz")
    if fs < LOWEST_RATE_HZ:
        raise RecordingError(
            f"{name} is sampled at {fs:g} Hz, too slowly to find beats. Export the ECG at "
            "100 Hz or more."
        )
    if track.sample_count == 0:
        raise RecordingError(f"{name} holds no samples. Export the recording again.")
    return track


def listed_labels(tracks: Sequence[Track]) -> str:
    labels = [isolated(track.channel.label) for track in tracks]
    return ", ".join(labels[:12]) + (f" and {len(labels) - 12} more" if len(labels) > 12 else "")


def _clearest(tracks: Sequence[Track]) -> Track:
    """The first that is nearly as good as the best, so that chance does not decide."""
    # Lead II first: the methods were developed on it.
    tracks = sorted(tracks, key=lambda t: not re.search(r"(?<!I)II\b", t.channel.label.upper()))
    scores = [np.log(np.clip(_contrasts(t), 4, _CLEAN_CONTRAST)).mean() for t in tracks]
    return next(t for t, score in zip(tracks, scores, strict=True) if score >= max(scores) - 0.03)


def _looks_like_ecg(track: Track) -> bool:
    unit = track.channel.unit
    is_voltage = not unit or millivolts_per_unit(unit) is not None
    return is_voltage and bool(np.median(_contrasts(track)) >= _ECG_LIKE_CONTRAST)


def _probes(track: Track) -> list[FloatArray]:
    """Short stretches from all over the recording; one that is much gap counts as flat."""
    length = min(int(_PROBE_S * track.channel.fs), track.sample_count, 2**17)
    count = min(_PROBE_COUNT, track.sample_count // max(length, 1))
    starts = np.linspace(0, track.sample_count - length, count).astype(int).tolist()
    with np.errstate(over="ignore", invalid="ignore"):
        probes = [track.read(start, start + length) for start in starts]
        probes = [np.where(np.abs(probe) < 1e12, probe, np.nan) for probe in probes]
    return [
        bridge_gaps(p) if np.isnan(p).sum() < 0.5 * length else np.zeros(length) for p in probes
    ]


def _contrasts(track: Track) -> list[float]:
    """For each probe, how far its QRS peaks stand out."""
    fs = track.channel.fs
    if fs < LOWEST_RATE_HZ or track.sample_count < 2 * fs:
        return [0.0]
    contrasts = []
    for probe in _probes(track):
        frequencies_hz = np.fft.rfftfreq(len(probe), 1 / fs)
        gain = np.exp(-(((frequencies_hz - 16) / 10) ** 2)) * np.minimum(frequencies_hz / 8, 1) ** 2
        band = np.abs(np.fft.irfft(np.fft.rfft(probe - probe[0]) * gain))
        peaks = np.median([part.max() for part in np.array_split(band, 5)])
        contrasts.append(float(peaks / max(np.median(band), 1e-30)))
    return contrasts
