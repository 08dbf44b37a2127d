"""MMASH: days of healthy young men from a chest strap, with its gaps. No model trains on them."""

import csv
from datetime import time
from pathlib import Path

from analysis.arrays import MINUTE_S
from analysis.evaluation.markdown import markdown_table
from analysis.models import Model
from analysis.pipeline import analyze
from analysis.recording import read_recording
from analysis.scoring import Result
from analysis.training.metrics import DECISIONS
from analysis.training.parallel import map_parallel
from analysis.training.running import QUICKEST_EDR

_NEAR_MINUTES = 90
_DAY_MINUTES = 24 * 60


def strap_table(folder: Path, model: Model, jobs: int) -> str:
    paths = sorted(folder.glob("*/RR.csv"))
    found = map_parallel(lambda path: run_day(path, model), paths, jobs=jobs, title="Straps")
    decisions: list[str] = [result.decision for result, _ in found]
    errors = [error for _, error in found if error is not None]
    near = f"{sum(error <= _NEAR_MINUTES for error in errors)} of {len(errors)}"
    heads = ["MMASH", "Recordings", *map(str.title, DECISIONS), "Both lights within 90 minutes"]
    return markdown_table(
        heads, [["Whole days", len(found), *map(decisions.count, DECISIONS), near]]
    )


def run_day(path: Path, model: Model) -> tuple[Result, int | None]:
    """The result, and the minutes by which the worse of its lights misses the time in bed."""
    recording = read_recording(path)
    result = analyze(recording, model=model, edr=QUICKEST_EDR)
    with path.with_name("sleep.csv").open(newline="") as file:
        rows, start = list(csv.DictReader(file)), recording.header.start_time
    if not rows or start is None:
        return result, None
    bed, up = (
        _minute(time.fromisoformat(t)) for t in (rows[0]["In Bed Time"], rows[-1]["Out Bed Time"])
    )
    first = (bed - _minute(start)) % _DAY_MINUTES
    end = min(first + (up - bed) % _DAY_MINUTES, recording.minute_count)
    return result, min(
        max(abs(window.start_s // MINUTE_S - first), abs(window.end_s // MINUTE_S - end))
        for window in result.sleep.windows
    )


def _minute(clock: time) -> int:
    return clock.hour * 60 + clock.minute
