"""Time and peak memory of training the default network, as the nights grow. They are simulated.

python -m benchmarks.training [--nights 100 1000] [--hours 0.25] [--steps 20]
"""

import argparse
import contextlib
import io
import os
import tempfile
import time
from pathlib import Path

from analysis.evaluation.markdown import markdown_table
from analysis.simulation import simulate_night, write_edf, write_scoring
from benchmarks.common import in_own_process, peak_mb

#: So many differ. The rest are links to these, which training reads as nights of their own.
_DISTINCT_NIGHTS = 20


def write(folder: Path, count: int, hours: float) -> None:
    folder.mkdir()
    for number in range(count):
        name, like = folder / f"night{number}", folder / f"night{number % _DISTINCT_NIGHTS}"
        if name == like:
            night = simulate_night(hours=hours, fs=100, apnea_fraction=number % 4 / 4, seed=number)
            write_edf(night, f"{name}.edf")
            write_scoring(night, f"{name}.csv")
        else:
            for suffix in ("edf", "csv"):
                os.link(f"{like}.{suffix}", f"{name}.{suffix}")


def train(folder: Path, steps: int) -> tuple[float, float, float]:
    """CPU seconds, peak MB and the cache's MB."""
    from apnea_web.cli.main import main

    words = ["train", "default", "--data", folder / "nights", "--out", folder / "model.npz"]
    started = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        if main([*map(str, [*words, "--steps", steps, "--members", 1, "--jobs", 1])]):
            raise RuntimeError("The training failed.")
    cache_mb = sum(path.stat().st_size for path in folder.glob("model.cache/**/*.np?")) / 1e6
    return time.process_time() - started, peak_mb(), cache_mb


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--nights", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--hours", type=float, default=0.25)
    parser.add_argument("--steps", type=int, default=20)
    arguments = parser.parse_args()
    measured = []
    for count in arguments.nights:
        with tempfile.TemporaryDirectory() as folder:
            in_own_process(write, Path(folder, "nights"), count, arguments.hours)
            measured.append(in_own_process(train, Path(folder), arguments.steps))
    first_s, first_mb, _ = measured[0]
    rows = [
        [
            count,
            f"{s:.0f}",
            f"{s / first_s:.1f}",
            f"{mb:.0f}",
            f"{mb / first_mb:.2f}",
            f"{disk:.0f}",
        ]
        for count, (s, mb, disk) in zip(arguments.nights, measured, strict=True)
    ]
    print(markdown_table(["Nights", "CPU, s", "× first", "Peak, MB", "× first", "Cache, MB"], rows))


if __name__ == "__main__":
    main()
