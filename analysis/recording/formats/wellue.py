"""The binary files of Wellue's and Viatom's oximeters: O2Ring, Checkme O2 and their kin.

A header of 40 bytes is followed by 5 for each reading: SpO2, pulse, a flag for no finger, motion
and vibration. The maker publishes no layout; this is the one that open readers share.
"""

import struct
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.recording.channels.saturation import is_saturation
from analysis.recording.errors import RecordingError
from analysis.recording.limits import check_duration
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular.reader import read_table
from analysis.recording.tabular.table import FEWEST_ROWS, Clock, Column, Facts, Table

# The version; the start; the file's bytes and seconds; the device's own mean SpO2.
_HEADER = struct.Struct("<H7sIIB22x")
_READING_BYTES = 5
_VERSIONS = (3, 5)
_STEPS_S = (4, 2)
_NO_READING = 255
_MOST_APART_POINTS = 2
_AS_CSV = "Export the night as CSV from the oximeter's app."


def is_wellue(start: bytes) -> bool:
    return (
        len(start) >= _HEADER.size and 0 < start[0] < 32 and start[1] == 0 and bool(_start(start))
    )


def open_wellue(path: Path, given: Given) -> Source:
    with path.open("rb") as file:
        head = file.read(_HEADER.size)
    version, _, declared_bytes, duration_s, mean_percent = _HEADER.unpack(head)
    if version not in _VERSIONS:
        raise RecordingError(
            f"The Wellue file is of version {version}, and only 3 and 5 are read. {_AS_CSV}"
        )
    count, declared = (
        (size - _HEADER.size) // _READING_BYTES for size in (path.stat().st_size, declared_bytes)
    )
    whole, step_s = _count_and_step(duration_s, declared, count)
    check_duration(duration_s)
    raw = np.fromfile(path, np.uint8, min(count, whole) * _READING_BYTES, offset=_HEADER.size)
    readings = raw.reshape(-1, _READING_BYTES)
    is_lost = (readings[:, :2] == _NO_READING) | (readings[:, 2:3] != 0)
    spo2, pulse = np.where(is_lost, np.nan, readings[:, :2]).T
    notes = _against_own_mean(spo2, mean_percent)
    if count < whole:
        text = "The Wellue file is cut off. The readings before the cut were read."
        notes = (Note("truncated-file", text),)
    clock = Clock(_start(head), has_date=True)
    columns = (
        Column("time", np.arange(len(spo2)) * float(step_s), "time", clock=clock),
        Column("SpO2", spo2, "SpO2", "%"),
        Column("Pulse", pulse, "Pulse", "bpm"),
    )
    table = Table(columns, Facts("The Wellue file", notes=notes))
    return read_table(table, path, replace(given, spo2_column=None))


def _start(head: bytes) -> datetime | None:
    year, month, day, hour, minute, second = struct.unpack_from("<H5B", head, 2)
    try:
        return datetime(year, month, day, hour, minute, second) if 2000 <= year < 2100 else None
    except ValueError:
        return None


def _count_and_step(duration_s: int, declared: int, held: int) -> tuple[int, int]:
    """How many readings the whole file has, and the seconds from one to the next."""
    for count in (declared, held):
        for step_s in _STEPS_S:
            if (
                min(count, held) >= FEWEST_ROWS
                and abs(duration_s / step_s - count) <= 2 + count / 50
            ):
                return count, step_s
    raise RecordingError(
        f"The Wellue file is damaged: its {held:,} readings do not fit its length of "
        f"{duration_s:,} s. {_AS_CSV}"
    )


def _against_own_mean(spo2: FloatArray, stated_percent: int) -> tuple[Note, ...]:
    usable = spo2[is_saturation(spo2)]
    if not (len(usable) and 0 < stated_percent <= 100):
        return ()
    text = (
        f"The readings average {usable.mean():.0f}%, but the file's own summary says "
        f"{stated_percent}%. Check them against the oximeter's app."
    )
    is_apart = abs(usable.mean() - stated_percent) > _MOST_APART_POINTS
    return (Note("spo2-summary-differs", text),) if is_apart else ()
