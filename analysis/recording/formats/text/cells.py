"""The numbers in cells of text, however a device or a spreadsheet spells them."""

import re
from collections.abc import Sequence

import numpy as np

from analysis.arrays import FloatArray
from analysis.recording.text import to_number

_MOST_IN_A_CELL = 256
_UNIT_AFTER_NUMBER = re.compile(r"(?<=[0-9])\s*(ms|msec|s|sec|%|bpm|[muµ]V)$")
_SPACED_THOUSANDS = re.compile("(?<![0-9])[0-9]{1,2}([ '’\u00a0\u202f][0-9]{3})+([.,][0-9]*)?")
_SEVERAL = re.compile(r"[\[({]?\s*-?[0-9.]+([\s,;|/]+-?[0-9.]+)*[\s,;|]*[\])}]?")
_MISSING = re.compile(r"-*|\+?-+\.?-*%?|\.|\?|nan|n/?a|#n/a|null|none|\[\]", re.I)
_TRUTH = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


def bare(cell: str) -> str:
    return cell.strip(" \t\"'\u00a0\x1a\ufeff")


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def number_in(cell: str) -> float | None:
    if (number := to_number(cell)) is not None:
        return number
    cell = _UNIT_AFTER_NUMBER.sub("", cell.rstrip(";,")).replace("−", "-")
    cell = re.sub(r"^([0-9.,]+)-$", r"-\1", cell)
    digits = cell.lstrip("+-")
    if re.fullmatch(r"[0-9]{1,3}((,[0-9]{3})+\.[0-9]+|(,[0-9]{3}){2,})", digits):
        cell = cell.replace(",", "")
    elif re.fullmatch(r"[0-9]{1,3}((\.[0-9]{3})+,[0-9]+|(\.[0-9]{3}){2,})", digits):
        cell = cell.replace(".", "")
    elif _SPACED_THOUSANDS.fullmatch(digits):
        cell = re.sub("[ '’\u00a0\u202f]", "", cell)
    return to_number(cell)


def is_numeric(cell: str) -> bool:
    return number_in(cell) is not None or bool(_several(cell))


def is_interval(number: float | None) -> bool:
    return number is not None and (0.2 <= number <= 3 or 200 <= number <= 3000)


def numbers_in(cells: Sequence[str]) -> FloatArray:
    """A row for each distinct cell of a column, with as many numbers as the fullest has."""
    with_comma = [_several(cell) for cell in cells if "," in cell]
    # "799,829" is two intervals only beside cells such as "812", and if no decimals are meant.
    are_lists = any(cell.isdecimal() and is_interval(to_number(cell)) for cell in cells) and (
        sum(bool(parts) and min(parts) >= 200 for parts in with_comma) > 0.95 * len(with_comma)
    )
    rows = []
    for cell in cells:
        number = None if are_lists and "," in cell else number_in(cell)
        number = _TRUTH.get(cell.casefold(), number)
        rows.append(_several(cell) if number is None else [number])
    numbers = np.full((len(rows), max(1, *map(len, rows))), np.nan)
    for row, found in zip(numbers, rows, strict=True):
        row[: len(found)] = found
    return numbers


def with_thousands(values: FloatArray) -> FloatArray:
    """A spreadsheet writes 1020 as "1,020" or "1.020" among values such as "812"."""
    size = np.abs(values)
    if np.any(size >= 1000) or not np.any(size >= 250):
        return values
    is_broken = size % 1 > 0
    if not is_broken.any() or size[is_broken].min() < 1 or size[is_broken].max() >= 66:
        return values
    # "1.000" looks whole. Among intervals, it is not 1.
    is_small = size < 66
    is_grouped = is_small if np.mean(is_broken[is_small]) > 0.5 else is_broken
    return np.where(is_grouped, np.round(values * 1000), values)


def _several(cell: str) -> list[float]:
    if len(cell) > 12 * _MOST_IN_A_CELL or not _SEVERAL.fullmatch(cell):
        return []
    parts = [to_number(part) for part in re.findall("-?[0-9.]+", cell)]
    numbers = [part for part in parts if part is not None]
    return numbers if len(numbers) == len(parts) <= _MOST_IN_A_CELL else []
