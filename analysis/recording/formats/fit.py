"""Garmin's and Suunto's FIT files, whose ``hrv`` messages hold RR intervals."""

import warnings
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from analysis.notes import Note
from analysis.recording.errors import LimitError, NoRecordingError, RecordingError
from analysis.recording.limits import check_interval_count, check_size
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular.reader import read_table
from analysis.recording.tabular.table import FEWEST_ROWS, Clock, Column, Facts, Table

_LARGEST_FILE_BYTES = 2**25
_ADVICE = (
    "Wear a chest strap, switch on the watch's “Log HRV”, and record the night as an activity."
)


def is_fit(start: bytes) -> bool:
    return start[8:12] == b".FIT"


def open_fit(path: Path, given: Given) -> Source:
    check_size(path, _LARGEST_FILE_BYTES, "FIT")
    rr_s, stamps_s, is_whole = _read_messages(path)
    if len(rr_s) < FEWEST_ROWS:
        if not is_whole:
            raise RecordingError(
                "The FIT file is cut off or damaged. Copy it from the watch again."
            )
        raise NoRecordingError(
            f"The FIT file holds no RR intervals. {_ADVICE}", "an activity without intervals"
        )
    text = "The FIT file is cut off or damaged. The intervals before the fault were read."
    notes = () if is_whole else (Note("truncated-file", text),)
    stamps_s += [np.nan] * (len(rr_s) - len(stamps_s))
    clock = Clock(datetime(1970, 1, 1, tzinfo=UTC), has_date=True)
    columns = (
        Column("time", np.array(stamps_s), "time", clock=clock),
        Column("RR", np.array(rr_s), "RR", "s"),
    )
    facts = Facts("The FIT file", "FIT", is_beat_by_beat=True, advice=_ADVICE, notes=notes)
    return read_table(Table(columns, facts), path, given)


def _read_messages(path: Path) -> tuple[list[float], list[float], bool]:
    """The intervals; for each, the time of the next ``record``; and whether all was read."""
    import fitdecode

    rr_s: list[float] = []
    stamps_s: list[float] = []
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            path.open("rb") as file,
            fitdecode.FitReader(file, check_crc=fitdecode.CrcCheck.RAISE) as frames,
        ):
            for frame in frames:
                if frame.frame_type != fitdecode.FIT_FRAME_DATA:
                    continue
                if frame.name == "hrv":
                    held = frame.get_value("time", fallback=None)
                    for value in held if isinstance(held, tuple) else (held,):
                        if isinstance(value, int | float):
                            rr_s.append(value)
                elif frame.name == "record" and len(stamps_s) < len(rr_s):
                    check_interval_count(len(rr_s))
                    moment = frame.get_value("timestamp", fallback=None)
                    if isinstance(moment, datetime):
                        stamps_s += [moment.timestamp()] * (len(rr_s) - len(stamps_s))
    except LimitError:
        raise
    except Exception:
        # On damaged definitions, fitdecode raises whatever its arithmetic meets.
        return rr_s, stamps_s, False
    return rr_s, stamps_s, True
