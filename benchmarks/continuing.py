"""What ``train default --from`` gains and keeps, on real nights and on simulated ones.

python -m benchmarks.continuing --data FOLDER [--steps 3200] [--more-steps 1000] [--only real]
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis import Recording, analyze
from analysis.datasets.loading import LabelledNight, load_nights
from analysis.evaluation.comparison import comparison, conclusion, models_table
from analysis.evaluation.markdown import markdown_table
from analysis.models import Model, load_model
from analysis.simulation import faults, simulate_night, write_edf, write_scoring
from analysis.training.continuing import model as continuing
from analysis.training.network import ensemble
from analysis.training.running import QUICKEST_EDR

_SIMULATED_NIGHTS, _SIMULATED_HOURS = 10, 2
#: Of the real nights, so many are read again by the model that learnt from simulated ones.
_EVERY = 6


def on_a_new_clinic(arguments: argparse.Namespace, cache: Path) -> str:
    """ucddb plays a clinic that has a few nights of its own."""
    nights = load_nights(arguments.data)
    clinic = [night for night in nights if night.database == "ucddb"]
    others = [night for night in nights if night not in clinic]
    options = {"edr": None, "members_per_fold": 1, "jobs": arguments.jobs, "cache": cache}
    first, _ = ensemble.train_default(others, steps=arguments.steps, **options)
    continued = continuing.continue_default(first, clinic, steps=arguments.more_steps, **options)
    _, alone = ensemble.train_default(clinic, steps=arguments.more_steps, **options)
    models = {
        "Without ucddb": continued.old,
        "Continued on ucddb": continued.new,
        "On ucddb alone": continuing.Results(alone, []),
    }
    return f"{models_table(models)}\n\n{conclusion(continued.old, continued.new)}"


def on_apnea_in_the_shape(arguments: argparse.Namespace, cache: Path) -> str:
    folder = cache / "simulated"
    folder.mkdir(exist_ok=True)
    for seed in range(_SIMULATED_NIGHTS):
        night = simulate_night(hours=_SIMULATED_HOURS, fs=100, seed=seed, shape_only=True)
        write_edf(night, folder / f"night{seed}.edf")
        write_scoring(night, folder / f"night{seed}.csv")
    first = load_model("default")
    continued = continuing.continue_default(
        first,
        load_nights(folder),
        edr=ensemble.EDR,
        steps=arguments.more_steps,
        members_per_fold=1,
        jobs=arguments.jobs,
        cache=cache,
    )
    real = load_nights(arguments.data)[::_EVERY]
    return f"{comparison(continued)}\n\n{_changes(first, continued.model, real)}"


def _changes(old: Model, new: Model, nights: list[LabelledNight]) -> str:
    found: dict[str, list[tuple[float, bool]]] = {}
    for night in nights:
        recording = night.read()
        gaps = faults.with_regular_gaps(recording.beats_s, np.random.default_rng(0), gap_s=7)
        versions = {"As recorded": recording, "7 s lost in 33": replace(recording, beats_s=gaps)}
        if night.has_spo2:
            versions["SpO2 alone"] = Recording.from_spo2(recording.spo2, recording.spo2_fs)
        for title, version in versions.items():
            before, after = (analyze(version, model=m, edr=QUICKEST_EDR) for m in (old, new))
            change = max(
                abs((a.probability or 0) - (b.probability or 0))
                for a, b in zip(before.minutes, after.minutes, strict=True)
            )
            is_same = (before.decision, before.ahi) == (after.decision, after.ahi)
            found.setdefault(title, []).append((change, is_same))
    rows = [
        [title, len(own), sum(same for _, same in own), f"{max(change for change, _ in own):.3f}"]
        for title, own in found.items()
    ]
    heads = ["Real nights", "Nights", "Same decision and AHI", "Largest change of a probability"]
    return markdown_table(heads, rows)


def main() -> None:
    parts = {"real": on_a_new_clinic, "simulated": on_apnea_in_the_shape}
    parser = argparse.ArgumentParser()
    parser.add_argument("--data", type=Path, required=True, help="the shipped model's databases")
    parser.add_argument("--steps", type=int, default=ensemble.STEPS, help="of the first model")
    parser.add_argument("--more-steps", type=int, default=continuing.STEPS, help="of the others")
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--cache", type=Path, help="lets a broken run resume")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        cache = arguments.cache or Path(scratch)
        cache.mkdir(parents=True, exist_ok=True)
        for name in [arguments.only] if arguments.only else parts:
            print(parts[name](arguments, cache), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
