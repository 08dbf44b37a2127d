"""HuGCDN2014-OXI as its authors publish it: the folders RR, SAT and LABELS of MATLAB files.

A night's intervals and SpO2 come as frames of five minutes, a minute apart. Frame ``i`` is centred
on minute ``i``, so the first two and the last two are empty.
"""

import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import median_filter

from analysis.arrays import MINUTE_S, FloatArray
from analysis.datasets.labelled_night import LabelledNight
from analysis.recording import Recording, RecordingError

DATABASE = "hugcdn"
_GROUPS = {"C": "control", "D": "desaturating", "ND": "non-desaturating"}
_NAME = re.compile(r"(C|D|ND)([0-9]+)\.mat")
_MISLABELLED = ("D23", "ND5")
#: Each folder, and the variable that is read from its files.
_VARIABLES = {"RR": "RR_notch_abs_pr_ada", "SAT": "SAT", "LABELS": "salida_man_1m"}
_MINUTES_BEFORE_CENTRE = 2
_SPO2_FS = 50
#: Neighbouring frames share about 240 intervals, and a few at their ends differ.
_FEWEST_SHARED = 20
#: A frame tells the time only to about a beat, so the drift is the median of so many.
_DRIFT_FRAMES = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class PublishedNight(LabelledNight):
    """Its ``path`` is its file in the folder RR."""

    has_ecg = False
    has_spo2 = True

    @property
    def files(self) -> list[Path]:
        return sorted(_file(self.path, folder) for folder in _VARIABLES)

    def read(self) -> Recording:
        try:
            intervals_ms, saturations = (_frames(self.path, folder) for folder in ("RR", "SAT"))
        except RecordingError as error:
            raise RecordingError(f"{self.path}: {error}") from error
        duration_s = len(intervals_ms) * MINUTE_S
        beats_s = join_beats(intervals_ms)
        return Recording.from_beats(
            beats_s[(beats_s >= 0) & (beats_s < duration_s)],
            duration_s,
            spo2=_join_spo2(saturations, duration_s),
        )


def is_night(path: Path) -> bool:
    return path.parent.name == "RR" and bool(_NAME.fullmatch(path.name))


def published_night(path: Path) -> PublishedNight:
    """C1 is named oxi_c01. Raises RecordingError if the night is of no use."""
    if path.stem in _MISLABELLED:
        raise RecordingError("The published labels are another night's.")
    if lacking := [folder for folder in _VARIABLES if not _file(path, folder).is_file()]:
        raise RecordingError(f"It has no file in the folder {lacking[0]}.")
    group, number = _NAME.findall(path.name)[0]
    record = f"oxi_{group.lower()}{int(number):02}"
    labels, minute_count = _variable(path, "LABELS"), len(_variable(path, "RR"))
    return PublishedNight(
        database=DATABASE,
        record=record,
        subject=record,
        fold=0,
        ahi=None,
        path=path,
        apnea=(labels[:minute_count] > 0).astype(float),
        asleep=np.zeros(0),
        group=_GROUPS[group],
    )


def join_beats(frames_ms: Sequence[FloatArray]) -> FloatArray:
    """The beats' times in seconds, to a millisecond.

    The authors corrected the intervals, so their sum drifts from the frames' clock. It is pulled
    back: a frame's first beat comes, on average, half an interval after the frame's start.
    """
    beats_s: FloatArray = np.zeros(0)
    for first_frame, intervals_ms, firsts in _matching_runs(frames_ms):
        summed_s = np.concatenate(([0], np.cumsum(intervals_ms))) / 1000
        starts_s = _frame_start_s(first_frame) + MINUTE_S * np.arange(len(firsts))
        halves_s = intervals_ms[firsts] / 2000
        drift_s = median_filter(
            starts_s + halves_s - summed_s[firsts], _DRIFT_FRAMES, mode="nearest"
        )
        run_s = summed_s + np.interp(np.arange(len(summed_s)), firsts, drift_s)
        earlier_s = beats_s[beats_s < run_s[0] - halves_s[0]]
        beats_s = np.concatenate((earlier_s, run_s))
    return np.unique(np.round(beats_s, 3))


def _matching_runs(frames_ms: Sequence[FloatArray]) -> Iterator[tuple[int, FloatArray, list[int]]]:
    """Each run of frames that overlap: its first frame, its intervals, and where each frame begins.

    A frame that shares too little with the one before starts a new run.
    """
    number = 0
    while number < len(frames_ms):
        first_frame, joined, firsts = number, frames_ms[number], [0]
        number += 1
        while number < len(frames_ms):
            shift = _shift(frames_ms[number - 1], frames_ms[number])
            if shift is None:
                break
            firsts.append(firsts[-1] + shift)
            joined = np.concatenate((joined, frames_ms[number][len(joined) - firsts[-1] :]))
            number += 1
        if len(joined):
            yield first_frame, joined, firsts


def _shift(earlier_ms: FloatArray, later_ms: FloatArray) -> int | None:
    """At which of the earlier frame's intervals the later one begins."""
    rows, columns = np.nonzero(np.abs(earlier_ms[:, None] - later_ms) < 1e-6)
    matches = np.bincount((rows - columns)[rows >= columns], minlength=len(earlier_ms))
    if matches.max(initial=0) < _FEWEST_SHARED:
        return None
    # A rate that never changes matches at any shift, so the clock must agree too.
    miss_s = np.abs((np.cumsum(earlier_ms) - earlier_ms) / 1000 - MINUTE_S)
    shift = int(np.argmax(matches - 2 * miss_s * 1000 / np.median(earlier_ms)))
    return shift if matches[shift] >= _FEWEST_SHARED else None


def _join_spo2(frames: Sequence[FloatArray], duration_s: int) -> FloatArray:
    """Each second's median, to a tenth of a point."""
    samples = np.full(duration_s * _SPO2_FS, np.nan)
    for number, frame in enumerate(frames):
        if (first := _frame_start_s(number) * _SPO2_FS) >= 0:
            part = samples[first : first + len(frame)]
            part[:] = frame[: len(part)]
    return np.round(np.median(samples.reshape(-1, _SPO2_FS), axis=1), 1)


def _frame_start_s(number: int) -> int:
    return (number - _MINUTES_BEFORE_CENTRE) * MINUTE_S


def _file(path: Path, folder: str) -> Path:
    return path.parent.with_name(folder) / path.name


def _frames(path: Path, folder: str) -> list[FloatArray]:
    frames = [np.ravel(cell).astype(float) for cell in _variable(path, folder)]
    return [frame[frame > 0] for frame in frames] if folder == "RR" else frames


def _variable(path: Path, folder: str) -> np.ndarray:
    from scipy.io.matlab import MatReadError, loadmat

    name = _VARIABLES[folder]
    try:
        return np.ravel(loadmat(_file(path, folder), variable_names=[name])[name])
    except (MatReadError, OSError, LookupError, TypeError, ValueError, zlib.error) as error:
        raise RecordingError(
            f"Its file in the folder {folder} is damaged, or lacks {name}. Download it again."
        ) from error
