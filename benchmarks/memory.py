"""Time and peak memory from file to result, as channels and hours grow. The nights are simulated.

python -m benchmarks.memory
"""

import tempfile
import time
from pathlib import Path
from statistics import median

import edfio
import numpy as np

import analysis
from analysis.evaluation.markdown import markdown_table
from analysis.simulation import simulate_night
from benchmarks.common import FS, HOURS, in_own_process, peak_mb

#: Format, hours and channels. The first is the peer of the others.
CASES = (("EDF", 8, 1), ("EDF", 8, 20), ("BDF", 8, 20), ("EDF", 80, 1))


def write(path: Path, kind: str, hours: int, channels: int) -> None:
    ecg = np.tile(simulate_night(hours=HOURS, fs=FS).ecg, hours // HOURS).astype(float)
    file, signal = (edfio.Edf, edfio.EdfSignal) if kind == "EDF" else (edfio.Bdf, edfio.BdfSignal)
    labels = [*(f"EEG {number}" for number in range(1, channels)), "ECG"]
    file([signal(ecg, FS, label=label, physical_dimension="mV") for label in labels]).write(path)


def measure(path: Path) -> tuple[float, float]:
    analysis.analyze(analysis.Recording.from_ecg(simulate_night(hours=0.05).ecg, 128))
    times_s = []
    for _ in range(3):
        started = time.process_time()
        analysis.analyze(analysis.read_recording(path))
        times_s.append(time.process_time() - started)
    return median(times_s), peak_mb()


def main() -> None:
    measured = []
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            in_own_process(write, Path(folder, "night"), *case)
            measured.append(in_own_process(measure, Path(folder, "night")))
    peer_s, peer_peak_mb = measured[0]
    rows = [
        [*case, f"{s:.1f}", f"{s / peer_s:.1f}", f"{mb:.0f}", f"{mb / peer_peak_mb:.1f}"]
        for case, (s, mb) in zip(CASES, measured, strict=True)
    ]
    heads = ["Format", "Hours", "Channels", "CPU, s", "× first", "Peak, MB", "× first"]
    print(markdown_table(heads, rows))


if __name__ == "__main__":
    main()
