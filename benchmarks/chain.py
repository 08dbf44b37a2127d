"""The default chain beside NeuroKit2, and its detector beside SleepECG, on a simulated night.

python -m benchmarks.chain
"""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

import analysis
from analysis.evaluation.markdown import markdown_table
from benchmarks.common import FS, in_own_process, neurokit_chain, write_night

ROUNDS = 5


def side_by_side(ours: Callable[[], object], peer: Callable[[], object]) -> list[str]:
    """Medians of alternating runs, after one that warms up."""

    def seconds(job: Callable[[], object]) -> float:
        started = time.perf_counter()
        job()
        return time.perf_counter() - started

    rounds = [(seconds(ours), seconds(peer)) for _ in range(ROUNDS + 1)][1:]
    ours_s, peer_s = map(median, zip(*rounds, strict=True))
    return [f"{ours_s:.2f}", f"{peer_s:.2f}", f"{ours_s / peer_s:.2f}"]


def analyse(path: Path) -> None:
    analysis.analyze(analysis.read_recording(path))


def two_at_once(path: Path) -> list[str]:
    """With a core for each, two should take no longer than one."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        times = side_by_side(
            lambda: list(pool.map(analyse, [path] * 2)), lambda: pool.submit(analyse, path).result()
        )
    return ["Two analyses at once", "One alone", *times]


def measure(path: Path) -> list[list[str]]:
    import sleepecg

    ecg = analysis.read_recording(path).ecg.astype(float)
    chain = side_by_side(lambda: analyse(path), lambda: neurokit_chain(ecg, FS))
    detector = side_by_side(
        lambda: analysis.detect_beats(ecg, FS), lambda: sleepecg.detect_heartbeats(ecg, FS)
    )
    return [
        ["File to result", "NeuroKit2: clean, beats, EDR", *chain],
        ["Detector", "SleepECG", *detector],
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        night = write_night(Path(folder))
        rows = [*in_own_process(measure, night), two_at_once(night)]
    print(markdown_table(["Ours", "Peer", "Ours, s", "Peer, s", "Ratio"], rows))
