"""The breathing rate at the ends of its range, on bidmc played slower and faster."""

from functools import partial
from pathlib import Path

import numpy as np

from analysis.arrays import FloatArray
from analysis.datasets.loading import database_folder
from analysis.evaluation.markdown import markdown_table
from analysis.evaluation.respiration.records import read_record
from analysis.respiration import derive_respiration
from analysis.training.parallel import map_parallel

RATES_PER_MINUTE = (7, 10, 30, 41)


def rates_at(header: Path, per_minute: float) -> FloatArray:
    """The derived and the true rate of each minute. The heart changes its pace too."""
    record = read_record(header, speed=per_minute / float(np.nanmedian(read_record(header).rate)))
    derived = np.nan_to_num(derive_respiration(record.ecg, record.fs).rate_per_minute)
    return np.stack([derived, record.rate])[:, np.isfinite(record.rate)]


def report(data: Path, jobs: int) -> str:
    headers, rows = sorted(database_folder(data, "bidmc").glob("*.hea")), []
    for rate in RATES_PER_MINUTE:
        found = map_parallel(partial(rates_at, per_minute=rate), headers, jobs=jobs, title="Pace")
        derived, true = np.hstack(found)
        error = np.abs(derived - true)
        shares = (error <= 2, derived > 1.5 * true, derived < true / 1.5)
        rows.append([rate, len(true), f"{error.mean():.2f}", *(f"{s.mean():.0%}" for s in shares)])
    heads = ["Played at, /min", "Minutes", "Rate error, /min", "Within 2/min"]
    return markdown_table([*heads, "Over 1.5 times the rate", "Under two thirds"], rows)
