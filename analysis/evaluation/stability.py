"""Whether the shipped model's labels stay the same when the beats are found another way."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from analysis.datasets.loading import LabelledNight, load_nights, other_beats
from analysis.evaluation.bootstrap import with_interval
from analysis.evaluation.markdown import markdown_table
from analysis.models import Model, load_model
from analysis.pipeline import analyze
from analysis.recording import Recording
from analysis.simulation import ecg_from_beats
from analysis.training.parallel import map_parallel

_ECG_RATE_HZ = 100.0
_COMPARISONS = {
    "apnea-ecg": "`.qrs` against `.alt` beats, apnea-ecg",
    "slpdb": "Beats at 4 ms against the same at 10 ms, slpdb",
    "ecg": "Beats against a simulated ECG built on them, all nights",
}


def report(data: Path, jobs: int) -> str:
    nights = load_nights(data)
    compare = partial(agreements, model=load_model("default"))
    found = map_parallel(compare, nights, jobs=jobs, title="Comparing")
    rows = []
    for key, title in _COMPARISONS.items():
        own = {night: each[key] for night, each in zip(nights, found, strict=True) if key in each}
        if own:
            people, (labels, calls) = [n.subject for n in own], zip(*own.values(), strict=True)
            medians = [with_interval(shares, people, median, ".1%") for shares in (labels, calls)]
            rows.append([title, len(own), medians[0], f"{min(labels):.1%}", medians[1]])
    heads = ["Same labels", "Nights", "Median night", "Worst night", "Median, as apnea or not"]
    return markdown_table(heads, rows)


def agreements(night: LabelledNight, model: Model) -> dict[str, tuple[float, float]]:
    """The share of minutes with the same label, and with the same call of apnea or not."""
    recording = replace(night.read(), spo2=None)
    if recording.beats_s is None:
        return {}
    beats_s, duration_s = recording.beats_s, recording.duration_s
    ecg = ecg_from_beats(beats_s, _ECG_RATE_HZ, duration_s, noise_mv=0.01)
    others = {"ecg": Recording.from_ecg(ecg, _ECG_RATE_HZ)}
    for other_s in other_beats(night, recording, beats_s)[:1]:
        others[night.database] = Recording.from_beats(other_s, duration_s)

    def labels(source: Recording) -> np.ndarray:
        minutes = analyze(source, model=model, edr="rsa").minutes
        return np.array([minute.label for minute in minutes[: int(duration_s // 60)]])

    own = labels(recording)
    found = {key: labels(other) for key, other in others.items()}
    return {
        key: (float(np.mean(own == other)), float(np.mean((own == "apnea") == (other == "apnea"))))
        for key, other in found.items()
    }
