"""Which columns of a table are an oximeter's saturation and pulse, in any language."""

import numpy as np

from analysis.notes import Note
from analysis.recording.channels.labels import is_pulse_rate
from analysis.recording.errors import MissingDetailError, Preview, RecordingError
from analysis.recording.evidence import oximetry
from analysis.recording.tabular import names
from analysis.recording.tabular.table import Column, Table
from analysis.user_text import quoted

_PREVIEW_READINGS = 600
_MOST_CHOICES = 12


def named_saturations(table: Table) -> list[Column]:
    return list(filter(names.says_spo2, table.columns))


def oximeter_columns(table: Table, chosen: str | None) -> list[Column]:
    """Beside a heart's signal: those that are or may be an SpO2, and the pulse that can tell."""
    found = [column for column in _measured(table) if column.label == chosen]
    if named := named_saturations(table):
        return list(dict.fromkeys([*found, *named]))
    candidates = _candidates(table)[:_MOST_CHOICES]
    pulses = filter(None, (find_pulse(table, column) for column in candidates))
    return list(dict.fromkeys([*found, *candidates, *pulses]))


def by_numbers_note(column: Column) -> Note:
    text = f"{quoted(column.label, 40)} was taken as the SpO2, as its numbers show."
    return Note("spo2-by-numbers", text)


def find_saturation(table: Table, chosen: str | None, *, is_timed: bool) -> Column | None:
    """The user's choice, else by its name, else by its numbers; None where they leave a doubt."""
    named = named_saturations(table)
    if found := next((column for column in table.columns if column.label == chosen), None):
        return found
    if named:
        return next((c for c in named if oximetry.can_be_saturation(c.values)), named[0])
    if not is_timed:
        return None
    candidates = _candidates(table)
    if len(hinted := [column for column in candidates if _is_hinted_at(column, table)]) == 1:
        return hinted[0]
    sure = [column for column in candidates if _is_sure(column, candidates, table)]
    return sure[0] if len(sure) == 1 else None


def find_pulse(table: Table, saturation: Column) -> Column | None:
    others = [column for column in _measured(table) if column is not saturation]
    # A "Heart Rate" beside a "Pulse" is not the oximeter's own.
    named = sorted(
        (column for column in others if is_pulse_rate(column.name)),
        key=lambda column: "heart" in column.name.casefold(),
    )
    place = table.columns.index(saturation)
    nearest = sorted(others, key=lambda column: abs(table.columns.index(column) - place - 0.1))
    by_numbers = (c for c in nearest if not names.says_spo2(c) and oximetry.can_be_pulse(c.values))
    return named[0] if named else next(by_numbers, None)


def question_about(table: Table, chosen: str | None) -> RecordingError | None:
    """What to ask, if a column may be a saturation."""
    candidates = _candidates(table)[:_MOST_CHOICES]
    if not any(
        oximetry.reaches_a_usual_saturation(column.values) or find_pulse(table, column)
        for column in candidates
    ):
        return None
    cause = (
        f"There is no column {quoted(chosen)}."
        if chosen
        else f"{table.facts.subject} may hold an oximeter's readings, but names no column as SpO2."
    )
    return MissingDetailError(
        f"{cause} Choose the SpO2's column among {names.listed(candidates)}, or head it “SpO2”. If "
        "none is the SpO2, leave the file out.",
        "spo2_column",
        [_preview(column) for column in candidates],
    )


def _measured(table: Table) -> list[Column]:
    return [c for c in table.columns if not (c.clock or names.says_time(c)) and len(c.sample)]


def _candidates(table: Table) -> list[Column]:
    return [
        column
        for column in _measured(table)
        if not names.says_known_other_measure(column) and oximetry.can_be_saturation(column.values)
    ]


def _is_hinted_at(column: Column, table: Table) -> bool:
    is_the_subject = table.facts.mentions_oxygen and len(_measured(table)) == 1
    return names.hints_at_oxygen(column.label) or (is_the_subject and not table.facts.is_pulse)


def _is_sure(column: Column, candidates: list[Column], table: Table) -> bool:
    pulse = find_pulse(table, column)
    if pulse is None or any(other not in (column, pulse) for other in candidates):
        return False
    is_percentage = column.unit == "%" and oximetry.reaches_a_usual_saturation(column.values)
    return is_percentage or oximetry.is_saturation_beside(column.values, pulse.values)


def _preview(column: Column) -> Preview:
    readings = oximetry.readings_of(column.values)
    first = max(0, (len(readings) - _PREVIEW_READINGS) // 2)
    shown = np.asarray(readings[first : first + _PREVIEW_READINGS], dtype=float)
    return Preview(column.label, tuple(shown.tolist()), "readings")
