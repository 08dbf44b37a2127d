"""What becomes of unseen nights that a device has spoilt, by each fault at rising strengths."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.random import Generator

from analysis.arrays import FloatArray
from analysis.datasets.loading import LabelledNight, database_folder, load_nights
from analysis.evaluation.beats import read_first_channel
from analysis.evaluation.markdown import markdown_table
from analysis.models import Model, load_model
from analysis.pipeline import analyze
from analysis.recording import Recording
from analysis.simulation import ecg_from_beats, faults
from analysis.training.metrics import Outcome, accuracy
from analysis.training.network.ensemble import by_other_folds, calibration_samples
from analysis.training.parallel import map_parallel
from analysis.training.running import QUICKEST_EDR

_ECG_RATE_HZ = 120
_BURST_S = 20
#: An ECG takes ten times as long as its beats, so only every so many nights get one.
_ECG_EVERY = 4


@dataclass(frozen=True)
class Fault:
    title: str
    #: What it spoils. Only a fault of the SpO2 is scored with the SpO2.
    signal: Literal["beats", "spo2", "ecg"]
    spoil: Callable[[FloatArray, Generator], FloatArray]


def report(data: Path, jobs: int) -> str:
    model, nights = load_model("default"), load_nights(data)
    pairs = by_other_folds(model, nights, calibration_samples(model, nights, jobs))
    noise, fs = read_first_channel(database_folder(data, "nstdb") / "em.hea")
    every = list(list_faults(noise[:: round(fs / _ECG_RATE_HZ)]))
    runs = [
        (night, blind, [f for f in every if f.signal != "ecg" or number % _ECG_EVERY == 0])
        for number, (night, blind) in enumerate(pairs)
    ]
    found = map_parallel(lambda run: compare(*run), runs, jobs=jobs, title="Spoiling")
    rows = [
        table_row(fault.title, own)
        for fault in every
        if (own := [each[fault.title] for each in found if fault.title in each])
    ]
    heads = ["Fault", "Nights", "Same verdict", "Healthy turned apnea", "Ill turned normal"]
    return markdown_table([*heads, "Minutes right", "Change, points"], rows)


def list_faults(electrode_noise: FloatArray) -> Iterator[Fault]:
    for gap_s in (3, 7, 14, 20):
        spoil = partial(faults.with_regular_gaps, gap_s=gap_s)
        yield Fault(f"{gap_s} s lost in every 33", "beats", spoil)
    for share in (0.1, 0.2, 0.35, 0.5):
        spoil = partial(faults.with_random_gaps, share=share)
        yield Fault(f"{share:.0%} lost, 6 s at a time", "beats", spoil)
    for spread_ms in (10, 25, 50):
        spoil = partial(faults.with_jitter, spread_s=spread_ms / 1000)
        yield Fault(f"{spread_ms} ms of jitter", "beats", spoil)
    for kind, fault in (
        ("missed", faults.with_missed_beats),
        ("extra", faults.with_extra_beats),
        ("ectopic", faults.with_ectopy),
    ):
        for share in (0.03, 0.1, 0.25):
            yield Fault(f"{share:.0%} {kind} beats", "beats", partial(fault, share=share))
    for share in (0.1, 0.3, 0.6):
        spoil = partial(_with_bursts, noise=electrode_noise, share=share)
        yield Fault(f"Electrode noise on {share:.0%} of a simulated ECG", "ecg", spoil)
    for held_s, step_points in ((4, 1), (12, 2), (30, 3)):
        spoil = partial(faults.with_coarse_steps, held_s=held_s, step_points=step_points)
        yield Fault(f"SpO2 every {held_s} s, in steps of {step_points}", "spo2", spoil)
    for share in (0.1, 0.25, 0.6):
        spoil = partial(faults.with_dropouts, share=share)
        yield Fault(f"{share:.0%} of the SpO2 lost", "spo2", spoil)


def compare(
    night: LabelledNight, model: Model, chosen: Sequence[Fault]
) -> dict[str, tuple[Outcome, Outcome]]:
    """By each fault that fits the night: its outcome as it is, and spoilt."""
    recording = night.read()
    if recording.beats_s is None:
        return {}
    beats_s, duration_s = recording.beats_s, recording.duration_s
    series = {"beats": beats_s}
    if recording.spo2 is not None and recording.spo2_fs == 1:
        series["spo2"] = recording.spo2
    if any(fault.signal == "ecg" for fault in chosen):
        series["ecg"] = ecg_from_beats(beats_s, _ECG_RATE_HZ, duration_s, noise_mv=0.01)

    def outcome(signal: str, values: FloatArray) -> Outcome:
        match signal:
            case "beats":
                own = replace(recording, beats_s=values, spo2=None)
            case "spo2":
                own = replace(recording, spo2=values)
            case _:
                own = Recording.from_ecg(values, _ECG_RATE_HZ)
        return Outcome.of(night, analyze(own, model=model, edr=QUICKEST_EDR))

    clean = {signal: outcome(signal, values) for signal, values in series.items()}
    random = np.random.default_rng(len(beats_s))
    return {
        fault.title: (clean[signal], outcome(signal, fault.spoil(series[signal], random)))
        for fault in chosen
        if (signal := fault.signal) in series
    }


def _with_bursts(ecg: FloatArray, random: Generator, noise: FloatArray, share: float) -> FloatArray:
    """Each burst has four times the ECG's own variance."""
    is_noisy = faults.in_random_spans(np.arange(len(ecg)) / _ECG_RATE_HZ, random, share, _BURST_S)
    scaled = (noise - noise.mean()) * 2 * ecg.std() / noise.std()
    return ecg + is_noisy * np.resize(scaled.astype(ecg.dtype), len(ecg))


def table_row(title: str, pairs: Sequence[tuple[Outcome, Outcome]]) -> list[object]:
    clean, spoilt = zip(*pairs, strict=True)
    same = np.mean([before.result.decision == after.result.decision for before, after in pairs])

    def turned(decision: str, band: str) -> str:
        own = [(a.result.decision, b.result.decision) for a, b in pairs if a.band == band]
        return f"{sum(before != decision == after for before, after in own)} of {len(own)}"

    return [
        title,
        len(pairs),
        f"{same:.0%}",
        turned("apnea", "under_5"),
        turned("normal", "15_or_more"),
        f"{accuracy(spoilt):.1%}",
        f"{100 * (accuracy(spoilt) - accuracy(clean)):+.1f}",
    ]
