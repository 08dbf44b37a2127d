"""Time and memory of reading text: python -m benchmarks.reading [HOURS ...]

The peer is pandas' read_csv of the same file, which finds out nothing. The nights are simulated.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from analysis import read_recording
from analysis.simulation import ecg_from_beats
from benchmarks.common import in_own_process, peak_mb

FS, BLOCK_S = 130, 600
START = np.datetime64("2026-03-14T23:00:00", "ns")


def ecg_logger(at: np.ndarray, uv: np.ndarray) -> list[str]:
    return [
        f"{ns},{v / 1000}\n" for ns, v in zip(at.astype(int).tolist(), uv.tolist(), strict=True)
    ]


def sensor_logger(at: np.ndarray, uv: np.ndarray) -> list[str]:
    phone, since_ns = np.datetime_as_string(at, "ms").tolist(), (at - START).astype(int).tolist()
    return [
        f"{text};{599_616 * 10**12 + ns};{ns / 1e6:.4f};{v}\n"
        for text, ns, v in zip(phone, since_ns, uv.tolist(), strict=True)
    ]


LAYOUTS = {
    "ECGLogger": ("time,ecg", ecg_logger),
    "Polar Sensor Logger": (
        "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]",
        sensor_logger,
    ),
}


def write(path: Path, layout: str, hours: float) -> None:
    head, rows = LAYOUTS[layout]
    ecg = ecg_from_beats(np.arange(0.5, BLOCK_S, 0.9), FS, BLOCK_S, noise_mv=0.01)
    uv, within_ns = np.round(ecg * 1000).astype(int), np.arange(len(ecg)) * 10**9 // FS
    with path.open("w") as file:
        file.write(head + "\n")
        for block in range(round(hours * 3600 / BLOCK_S)):
            # The last packet of each block is dropped.
            file.writelines(rows(START + block * BLOCK_S * 10**9 + within_ns, uv)[:-73])


def ours(path: Path) -> None:
    assert read_recording(path).fs == FS


def peer(path: Path) -> None:
    import pandas as pd

    with path.open() as file:
        separator = ";" if ";" in file.readline() else ","
    pd.read_csv(path, sep=separator)


def measured(read: Callable[[Path], None], path: Path) -> tuple[float, float]:
    start_s = time.process_time()
    read(path)
    return time.process_time() - start_s, peak_mb()


def main() -> None:
    for hours in map(float, sys.argv[1:] or ["8"]):
        # The peer needs several GB for the wider layout at 80 hours.
        for layout in list(LAYOUTS)[: 2 if hours <= 24 else 1]:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "simulated.csv")
                in_own_process(write, path, layout, hours)
                (own_s, own_mb), (peer_s, peer_mb) = (
                    in_own_process(measured, read, path) for read in (ours, peer)
                )
                print(
                    f"{layout}, {hours:g} h, {path.stat().st_size / 1e6:,.0f} MB: {own_s:.1f} CPU "
                    f"seconds ({own_s / peer_s:.1f} × pandas), {own_mb:,.0f} MB "
                    f"({own_mb / peer_mb:.1f} ×)"
                )


if __name__ == "__main__":
    main()
