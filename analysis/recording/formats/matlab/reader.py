"""The variables of a MATLAB file, as tables."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from analysis.recording.channels.labels import make_unique
from analysis.recording.errors import (
    LimitError,
    MissingDetailError,
    RecordingError,
    UnknownContentError,
)
from analysis.recording.formats.matlab.variables import (
    FAULTS,
    Variable,
    check_variable_count,
    is_level_4,
    read_variables,
)
from analysis.recording.limits import check_signal_count, check_size, check_structure
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular import names
from analysis.recording.tabular.reader import read_table
from analysis.recording.tabular.table import FEWEST_ROWS, LONG_TABLE_ROWS, Column, Facts, Table

_LARGEST_BYTES = 2**30
# An ECG in doubles packs to about a sixth.
_HIGHEST_RATIO = 16
_BYTES_OF_ANY_FILE = 2**27
_ADVICE = "Save the ECG as a vector “ecg”, and its sampling rate as “fs”."


def is_matlab(start: bytes) -> bool:
    return (start.startswith(b"MATLAB 5") and start[126:128] in (b"IM", b"MI")) or is_level_4(start)


def open_matlab(path: Path, given: Given) -> Source:
    check_size(path, _LARGEST_BYTES, "MATLAB")
    variables = _variables(path)
    rates = [
        float(values.item())
        for name, values in variables
        if values.size == 1 and names.says_rate(name.rpartition(".")[2]) and 0 < values.item() < 1e6
    ]
    # Of several rates, none is known to be the ECG's.
    fs = rates[0] if len(set(rates)) == 1 else None
    facts = Facts("The MATLAB file", "MATLAB", fs=fs, advice=_ADVICE)
    errors = []
    for columns in _by_length(variables):
        try:
            return read_table(Table(tuple(columns), facts), path, given)
        except MissingDetailError:
            raise
        except RecordingError as error:
            errors.append(error)
    raise (
        errors[0] if errors else UnknownContentError(f"The MATLAB file holds no signal. {_ADVICE}")
    )


def _variables(path: Path) -> list[Variable]:
    size = path.stat().st_size
    most_bytes = min(max(_BYTES_OF_ANY_FILE, _HIGHEST_RATIO * size), _LARGEST_BYTES)
    variables, count = [], 0
    try:
        for variable in read_variables(path.read_bytes(), most_bytes):
            variables.append(variable)
            check_variable_count(len(variables))
            # Small integers grow when they are read.
            check_structure(
                count := count + variable[1].size, max(most_bytes // 4, size), "numbers"
            )
    except LimitError:
        raise
    except FAULTS as error:
        raise RecordingError(
            "The MATLAB file is cut off or damaged. Save it again, with the ECG and its rate alone."
        ) from error
    return variables


def _by_length(variables: list[Variable]) -> list[list[Column]]:
    """The series of each length: first those with a named ECG, then the longest."""
    series = []
    for name, values in variables:
        if values.ndim == 2 and max(values.shape) >= FEWEST_ROWS and min(values.shape) <= 64:
            rows = values.T if values.shape[0] > values.shape[1] else values
            series += [(name + f" {n}" * (len(rows) > 1), row) for n, row in enumerate(rows, 1)]
    check_signal_count(len(series))
    groups = defaultdict(list)
    for label, (name, row) in zip(make_unique(name for name, _ in series), series, strict=True):
        with np.errstate(all="ignore"):
            is_long = len(row) > LONG_TABLE_ROWS and Column("", row).fits_single_precision
            numbers = row.astype(np.float32 if is_long or row.itemsize <= 2 else float)
        numbers[(numbers > 1e20) | (numbers < -1e20)] = np.nan
        field = name.rpartition(".")[2]
        is_plain = field.split(" ")[0].casefold() in ("data", "signal", "samples", "values")
        groups[len(row)].append(names.named_column(label, numbers, name if is_plain else field))
    return sorted(
        groups.values(), key=lambda g: (not any(map(names.says_ecg, g)), -len(g[0].values))
    )
