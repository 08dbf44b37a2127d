"""Time and peak memory of every baseline method, detector, EDR and rate method.

    python -m benchmarks.methods [--hours 8] [--fs 256] [--stage edr] [--method fused]

Each runs in a process of its own on one simulated night, on one thread, after a short warm-up.
Needs the ``benchmark`` extra. Exits with 1 if a method passes the limits.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from analysis.baseline import BASELINE_METHODS, clean_ecg, remove_baseline
from analysis.beats import DETECTORS, detect_beats
from analysis.evaluation.markdown import markdown_table
from analysis.respiration import EDR_METHODS, RATE_METHODS, respiration_from_beats
from analysis.simulation import simulate_night
from benchmarks.common import in_own_process, neurokit_chain, peak_mb

TABLES = {
    "baseline": BASELINE_METHODS,
    "detector": DETECTORS,
    "edr": EDR_METHODS,
    "rate": RATE_METHODS,
}
PEER = "peer"
PEER_TITLES = {
    "baseline": "NeuroKit2: clean",
    "detector": "SleepECG",
    "edr": "NeuroKit2: clean, peaks, EDR",
    "rate": "NeuroKit2: rsp_rate",
}
#: For 8 hours at 256 Hz; a larger night is allowed more in proportion.
LIMIT_S, LIMIT_MB, LIMIT_SAMPLES = 60, 1000, 8 * 3600 * 256
WARM_UP_HOURS = 0.05


def save_inputs(path: Path, hours: float, fs: float) -> None:
    ecg = simulate_night(hours=hours, fs=fs).ecg
    clean = clean_ecg(ecg, fs)
    beats_s = detect_beats(clean, fs)
    edr = respiration_from_beats(clean, fs, beats_s, len(ecg) / fs, recorded=ecg)
    np.savez(path, ecg=ecg, fs=fs, clean=clean, beats_s=beats_s, edr=edr.signal, edr_fs=edr.fs)


def our_job(stage: str, name: str, inputs: Any) -> Callable[[], object]:
    ecg, fs = inputs["ecg"], float(inputs["fs"])
    if stage == "baseline":
        return lambda: remove_baseline(ecg, fs, name)
    if stage == "detector":
        return lambda: detect_beats(ecg, fs, name)
    if stage == "edr":
        clean, beats_s = inputs["clean"], inputs["beats_s"]
        return lambda: respiration_from_beats(clean, fs, beats_s, len(ecg) / fs, name, recorded=ecg)
    edr = inputs["edr"]
    return lambda: RATE_METHODS.load(name)(edr, int(len(ecg) / fs / 60))


def peer_job(stage: str, inputs: Any) -> Callable[[], object]:
    ecg, fs = inputs["ecg"].astype(float), int(inputs["fs"])
    if stage == "detector":
        import sleepecg

        return lambda: sleepecg.detect_heartbeats(ecg, fs)

    import neurokit2 as nk

    if stage == "baseline":
        return lambda: nk.ecg_clean(ecg, fs)
    if stage == "rate":
        edr, edr_fs = inputs["edr"], int(inputs["edr_fs"])
        return lambda: nk.rsp_rate(edr, sampling_rate=edr_fs)

    return lambda: neurokit_chain(ecg, fs)


def measure(stage: str, name: str, paths: list[Path]) -> tuple[float, float]:
    """CPU seconds on the last of the inputs, and the whole process's peak in MB."""
    for path in paths:
        with np.load(path) as inputs:
            job = peer_job(stage, inputs) if name == PEER else our_job(stage, name, inputs)
        started = time.process_time()
        job()
        seconds = time.process_time() - started
    return seconds, peak_mb()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--fs", type=int, default=256)
    parser.add_argument("--stage", choices=TABLES, action="append", help="default: all")
    parser.add_argument("--method", action="append", help="default: all")
    options = parser.parse_args()
    allowance = max(1, options.hours * 3600 * options.fs / LIMIT_SAMPLES)

    rows, failures = [], []
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "warm-up.npz"), Path(folder, "night.npz")]
        for path, hours in zip(paths, (WARM_UP_HOURS, options.hours), strict=True):
            in_own_process(save_inputs, path, hours, options.fs)
        for stage in options.stage or TABLES:
            peer_s, peer_mb = in_own_process(measure, stage, PEER, paths)
            rows.append([stage, PEER_TITLES[stage], f"{peer_s:.2f}", "1", f"{peer_mb:.0f}", "1"])
            for name in TABLES[stage].names:
                if options.method and name not in options.method:
                    continue
                seconds, mb = in_own_process(measure, stage, name, paths)
                times = f"{seconds:.2f}", f"{seconds / peer_s:.2f}"
                rows.append([stage, f"`{name}`", *times, f"{mb:.0f}", f"{mb / peer_mb:.2f}"])
                if seconds > LIMIT_S * allowance or mb > LIMIT_MB * allowance:
                    failures.append(f"{stage} {name}")
    print(markdown_table(["Stage", "Method", "CPU, s", "× peer", "Peak, MB", "× peer"], rows))
    if failures:
        print(f"Over the limits: {', '.join(failures)}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
