"""The minutes' labels, for other programs that show signals."""

import io
from datetime import date, time

import numpy as np

from analysis.arrays import MINUTE_S
from analysis.recording.header import SIMULATOR_CODE
from analysis.scoring import Result
from apnea_web.reports.clock import NightClock
from apnea_web.scratch import scratch_folder

# "~" is WFDB's mark of a change in signal quality. Every minute has a mark, so none shifts.
_SYMBOLS = {"apnea": "A", "normal": "N", "unscored": "~"}


def wfdb_annotations(result: Result, is_simulated: bool) -> bytes:
    """One mark at the start of each minute, as in Apnea-ECG."""
    import wfdb

    fs = result.provenance.input.fs
    notes = ["simulated" if is_simulated else "", *[""] * (len(result.minutes) - 1)]
    with scratch_folder() as folder:
        wfdb.wrann(
            "labels",
            "apn",
            np.array([round(minute.start_s * fs) for minute in result.minutes]),
            [_SYMBOLS[minute.label] for minute in result.minutes],
            aux_note=notes,
            fs=fs,
            write_dir=str(folder),
        )
        return (folder / "labels.apn").read_bytes()


def edf_annotations(result: Result, is_simulated: bool) -> bytes:
    """An EDF+ file of annotations only, one a minute, that starts with the recording."""
    import edfio

    clock = NightClock.of(result)
    day = clock.start_date
    fits_edf = day is not None and date(1985, 1, 1) <= day < date(2085, 1, 1)
    edf = edfio.Edf(
        [],
        recording=edfio.Recording(
            startdate=day if fits_edf else None,
            equipment_code=SIMULATOR_CODE if is_simulated else "ApneaWeb",
        ),
        starttime=clock.start_time or time(),
        annotations=[edfio.EdfAnnotation(m.start_s, MINUTE_S, m.label) for m in result.minutes],
    )
    buffer = io.BytesIO()
    edf.write(buffer)
    return buffer.getvalue()
