"""What the readers make of real signals: python -m benchmarks.evidence TRIAL FOLDER

TRIAL is lists, signals, pulses or oximeters.
FOLDER holds WFDB records and EDF files, at any depth. Each is written as a bare column and read.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from analysis import RecordingError, read_recording
from analysis.recording import MissingDetailError
from analysis.recording.channels.labels import millivolts_per_unit
from analysis.recording.evidence.pulse import find_shift, heart_rate_each_second
from analysis.recording.formats.wfdb.annotations import read_beats
from analysis.recording.formats.wfdb.header import parse_header
from analysis.recording.night.assembly import open_source

MOST_SAMPLES = 20_000


def outcome(values: np.ndarray, form: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "column.txt")
        path.write_text("\n".join(map(form.format, values.tolist())))
        try:
            count = len(read_recording(path).beats_s)
        except MissingDetailError:
            return "rate asked"
        except RecordingError:
            return "refused"
    return "intervals" if count > 0.98 * len(values) else "intervals, in part"


def beat_lists(folder: Path) -> Iterator[tuple[str, np.ndarray]]:
    for path in sorted(folder.rglob("*")):
        if path.suffix in (".qrs", ".ecg", ".atr", ".alt") and path.with_suffix(".hea").exists():
            with suppress(RecordingError):
                beats_s, _ = read_beats(path, parse_header(path.with_suffix(".hea")).frame_hz)
                if len(beats_s) > 100:
                    yield str(path.relative_to(folder)), beats_s


def signals(folder: Path) -> Iterator[tuple[str, str, np.ndarray]]:
    for path in sorted(folder.rglob("*")):
        if path.suffix not in (".hea", ".edf", ".bdf"):
            continue
        with suppress(RecordingError), open_source(path) as source:
            for track in source.tracks:
                values = track.read(0, min(track.sample_count, MOST_SAMPLES))
                values = values[np.isfinite(values)] * (
                    millivolts_per_unit(track.channel.unit) or 1
                )
                if len(values) > 300 and np.ptp(values) > 0:
                    name = f"{path.relative_to(folder)} {track.channel.label}"
                    yield name, "ECG" if track.channel.kind == "ecg" else "other", values


def try_lists(folder: Path) -> Iterator[tuple[str, str, str]]:
    for name, beats_s in beat_lists(folder):
        rr_s = np.diff(beats_s)
        yield name, "whole, ms", outcome(rr_s * 1000, "{:.0f}")
        yield name, "1,500 beats, s", outcome(rr_s[len(rr_s) // 2 :][:1500], "{:.4f}")


def try_signals(folder: Path) -> Iterator[tuple[str, str, str]]:
    for name, kind, values in signals(folder):
        counts = values / np.diff(np.unique(values)).min()
        yield name, f"{kind}, volts", outcome(values, "{:.5f}")
        yield name, f"{kind}, counts", outcome(counts, "{:.0f}")
        # The hardest case: moved and stretched to the size of intervals.
        swing = (values - np.median(values)) / np.ptp(values)
        yield name, f"{kind}, disguised", outcome(900 + 600 * swing, "{:.0f}")


def try_pulses(folder: Path) -> Iterator[tuple[str, str, str]]:
    """The pulse is modelled: a mean of 8 beats, in whole numbers, every 4 s, with noise."""
    nights = [
        (name, beats_s)
        for name, beats_s in beat_lists(folder)
        if 4 * 3600 < beats_s[-1] < 11 * 3600 and not name.endswith(".alt")
    ]
    random = np.random.default_rng(0)
    for number, (name, beats_s) in enumerate(nights):
        for label, length_s in (("night", int(beats_s[-1])), ("20 minutes", 1200)):
            heart = heart_rate_each_second(beats_s[beats_s < length_s], length_s)
            for step in range(6):
                other, own_s = nights[(number + step) % len(nights)]
                bpm = np.interp(
                    np.arange(40, length_s, 4), own_s[8:], 480 / (own_s[8:] - own_s[:-8])
                )
                pulse = np.repeat(np.round(bpm + random.normal(0, 1, len(bpm))), 4)
                shift_s = find_shift(heart, pulse, 0, 14 * 3600)
                fit = "left out" if shift_s is None else "aligned"
                fit += " wrongly" * (step == 0 and shift_s is not None and abs(shift_s - 40) > 10)
                yield f"{name} {other}", f"{label}, {'another' if step else 'own'} pulse", fit


def try_oximeters(folder: Path) -> Iterator[tuple[str, str, str]]:
    """A real SpO2 beside a pulse modelled from the night's beats, every 4 s, without headings."""
    for name, beats_s in beat_lists(folder):
        night = read_recording(folder / name)
        if night.spo2 is None:
            continue
        times_s = np.arange(0, int(len(night.spo2) / night.spo2_fs), 4)
        spo2 = np.round(night.spo2[(times_s * night.spo2_fs).astype(int)])
        pulse = np.round(np.interp(times_s, beats_s[8:], 480 / (beats_s[8:] - beats_s[:-8])))
        for form, columns in {
            "SpO2, pulse": (spo2, pulse),
            "pulse, SpO2": (pulse, spo2),
            "pulse 25 faster, SpO2 8 lower": (pulse + 25, spo2 - 8),
            "no SpO2: pulse 25 faster, pulse": (pulse + 25, pulse),
        }.items():
            yield name, form, column_taken(times_s, columns)


def column_taken(times_s: np.ndarray, columns: tuple[np.ndarray, ...]) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "oximeter.csv")
        rows = np.column_stack([times_s // 3600, times_s // 60 % 60, times_s % 60, *columns])
        np.savetxt(path, rows, "%02d:%02d:%02d,%.0f,%.0f")
        try:
            spo2 = read_recording(path).spo2
        except MissingDetailError:
            return "asked"
        except RecordingError:
            return "refused"
    is_first = np.array_equal(spo2[::4], columns[0], equal_nan=True)
    return "first column taken" if is_first else "second column taken"


TRIALS = {
    "lists": try_lists,
    "signals": try_signals,
    "pulses": try_pulses,
    "oximeters": try_oximeters,
}


def main() -> None:
    trial = TRIALS[sys.argv[1]]
    results = list(trial(Path(sys.argv[2])))
    counts = Counter((form, found) for _, form, found in results)
    for (form, found), count in sorted(counts.items()):
        names = [name for name, *result in results if tuple(result) == (form, found)]
        print(f"{form}: {found}: {count}", *(names if count <= 12 else ()), sep=" | ")


if __name__ == "__main__":
    main()
