"""``apnea-web batch`` as a user runs it: its growth with the nights, a kill, and a night's cost.

python -m benchmarks.batch

The nights are simulated. Times are processor time, summed over the batch's processes.
"""

import csv
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median

import psutil

import analysis
from analysis.evaluation.markdown import markdown_table
from analysis.simulation import simulate_night, write_edf
from benchmarks.common import FS, HOURS, in_own_process

SHORT_HOURS, SHORT_FS = 0.5, 100
FULL_NIGHT_COUNT, ROUND_COUNT = 10, 3


@dataclass(frozen=True)
class Run:
    cpu_s: float
    wall_s: float
    parent_mb: float
    worker_mb: float


def write_nights(folder: Path, count: int, hours: float, fs: int) -> None:
    """All in one folder, which is the dearest to group."""
    folder.mkdir()
    nights = [simulate_night(hours=hours, fs=fs, seed=seed) for seed in range(min(count, 3))]
    for number in range(count):
        start = datetime(2020, 1, 1, 23) + timedelta(days=number)
        write_edf(nights[number % len(nights)], folder / f"{number:04}.edf", start=start)


def waited_for_cpu_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def run_batch(folder: Path, out: Path, *flags: str, kill_at: int | None = None) -> Run:
    command = [sys.executable, "-m", "apnea_web.cli", "batch", folder, "--out", out, *flags]
    cpu_before_s, began, orphans_cpu_s = waited_for_cpu_s(), time.monotonic(), 0.0
    parent, parent_bytes, worker_bytes = psutil.Popen(command, stdout=subprocess.DEVNULL), 0, 0
    while parent.poll() is None:
        with suppress(psutil.NoSuchProcess):
            workers = parent.children()
            parent_bytes = max(parent_bytes, parent.memory_info().rss)
            worker_bytes = max([worker_bytes, *(each.memory_info().rss for each in workers)])
            if kill_at and len(list(out.glob("*.json"))) >= kill_at:
                orphans_cpu_s = sum(sum(each.cpu_times()[:2]) for each in workers)
                for each in (parent, *workers):
                    each.kill()
        time.sleep(0.1)
    if parent.returncode != (-9 if kill_at else 0):
        raise SystemExit(f"The batch ended with {parent.returncode}.")
    cpu_s = waited_for_cpu_s() - cpu_before_s + orphans_cpu_s
    return Run(cpu_s, time.monotonic() - began, parent_bytes / 1e6, worker_bytes / 1e6)


def growth_row(work: Path, count: int, *, is_killed: bool) -> list[object]:
    folder, out = work / f"{count}", work / f"{count}-out"
    in_own_process(write_nights, folder, count, SHORT_HOURS, SHORT_FS)
    runs = [run_batch(folder, out, kill_at=count // 2)] if is_killed else []
    before = {path: path.stat().st_mtime_ns for path in out.glob("*.json")}
    runs.append(run_batch(folder, out))
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        done = [
            row["files"] for row in csv.DictReader(file) if (out / row["result_file"]).is_file()
        ]
    cpu_s = sum(run.cpu_s for run in runs)
    return [
        f"{count:,}",
        int(is_killed),
        count - len(set(done)),
        len(done) - len(set(done)),
        sum(path.stat().st_mtime_ns != written for path, written in before.items()),
        f"{sum(run.wall_s for run in runs):.0f}",
        f"{cpu_s:.1f}",
        f"{1000 * cpu_s / count:.0f}",
        f"{max(run.parent_mb for run in runs):.0f}",
        f"{max(run.worker_mb for run in runs):.0f}",
    ]


def warm_costs_s(folder: Path) -> tuple[float, float]:
    """A night's reading, and its ``analyze()``, in a process that has analysed one before."""
    paths, reading_s, analysing_s = sorted(folder.iterdir()), 0.0, 0.0
    analysis.analyze(analysis.read_recording(paths[0]))
    for path in paths[1:]:
        began = time.process_time()
        recording = analysis.read_recording(path)
        read = time.process_time()
        analysis.analyze(recording)
        reading_s += read - began
        analysing_s += time.process_time() - read
    return reading_s / len(paths[1:]), analysing_s / len(paths[1:])


def cost_row(work: Path) -> list[object]:
    """The batch's start is left out, by taking away a batch of one night."""
    one, many, rounds = work / "one", work / "many", []
    in_own_process(write_nights, one, 1, HOURS, FS)
    in_own_process(write_nights, many, 1 + FULL_NIGHT_COUNT, HOURS, FS)
    for number in range(ROUND_COUNT):
        one_s, many_s = (
            run_batch(folder, work / f"{folder.name}-{number}", "--jobs", "1").cpu_s
            for folder in (one, many)
        )
        night_s = (many_s - one_s) / FULL_NIGHT_COUNT
        reading_s, analysing_s = in_own_process(warm_costs_s, many)
        ratios = (night_s / analysing_s, night_s / (reading_s + analysing_s))
        rounds.append((one_s - night_s, night_s, analysing_s, *ratios))
    return [f"{median(values):.2f}" for values in zip(*rounds, strict=True)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        rows = [growth_row(work, 100, is_killed=False), growth_row(work, 1000, is_killed=True)]
        heads = ["Nights", "Kills", "Lost", "Doubled", "Done again", "Wall, s", "CPU, s"]
        heads += ["CPU a night, ms", "Parent's peak, MB", "A worker's peak, MB"]
        print(markdown_table(heads, rows), flush=True)
        heads = ["Start, s", "A night in the batch, s", "analyze(), s", "× analyze()"]
        print("\n" + markdown_table([*heads, "× reading and analyze()"], [cost_row(work)]))


if __name__ == "__main__":
    main()
