"""Finding out what a table holds. It is read only on evidence, and never as a last resort."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.recording.channels.saturation import LONGEST_READING_STEP_S
from analysis.recording.errors import NoRecordingError, RecordingError, UnknownContentError
from analysis.recording.evidence.qrs_shape import is_ecg_at, is_surely_ecg
from analysis.recording.opened_file import Given, Source
from analysis.recording.tabular import ecg, names, oximeter, rr_list
from analysis.recording.tabular.beat_times import read_beat_times
from analysis.recording.tabular.clock_columns import with_joined_clock
from analysis.recording.tabular.oximeter_columns import find_saturation, question_about
from analysis.recording.tabular.row_order import in_order
from analysis.recording.tabular.stamps import find_stamps
from analysis.recording.tabular.table import Column, Table
from analysis.user_text import quoted


def read_table(table: Table, path: Path, given: Given) -> Source:
    # Damaged numbers can overflow. What is not finite counts as missing.
    with np.errstate(all="ignore"):
        table, notes = in_order(with_joined_clock(table))
        source = _read(ecg.unpacked(table) or table, given)
    return replace(source, files=(path,), notes=tuple(dict.fromkeys([*source.notes, *notes])))


def _read(table: Table, given: Given) -> Source:
    leads, lists = ecg.named_leads(table), rr_list.interval_columns(table)
    if leads or any(map(names.says_intervals, lists)):
        return _read_heart(table, leads, lists, given)
    leads = [
        column
        for column in ecg.leads_by_shape(table)
        if not (column in lists and rr_list.behaves(column)) or is_surely_ecg(column.values)
    ]
    stamps = oximeter.reading_stamps(table, given)
    step_s = stamps.step_s if stamps else 0.0
    # At an oximeter's pace, a spiky column is no ECG.
    if leads and (not step_s or any(is_ecg_at(lead.values, 1 / step_s) for lead in leads)):
        return _read_heart(table, leads, lists, given)
    is_timed = 0 < step_s <= LONGEST_READING_STEP_S
    if saturation := find_saturation(table, given.spo2_column, is_timed=is_timed):
        if _may_hold_beats(table, lists):
            with suppress(RecordingError):
                return _read_heart(table, [], lists, replace(given, channel=None))
        return oximeter.read_oximeter(table, saturation, stamps, given)
    try:
        return _read_heart(table, leads, lists, given)
    except RecordingError:
        if is_timed and (question := question_about(table, given.spo2_column)):
            raise question from None
        raise


def _may_hold_beats(table: Table, lists: list[Column]) -> bool:
    """Beside an SpO2, intervals without a name count only if a clock can bear them out."""
    if any(names.says_beats(column) and column.direction for column in table.columns):
        return not lists
    return any(each.unit_s for each in find_stamps(table)) and any(map(rr_list.behaves, lists))


def _read_heart(table: Table, leads: list[Column], lists: list[Column], given: Given) -> Source:
    is_named = any(map(names.says_intervals, lists))
    if given.channel is not None and (chosen := _chosen(table, given.channel, bool(leads))):
        given = replace(given, channel=chosen.label)
        if chosen in lists and chosen not in leads:
            return rr_list.read_intervals(table, chosen, given)
        if chosen.direction or chosen.clock:
            leads, lists = [], []
        else:
            return ecg.read_ecg(table, list(dict.fromkeys([chosen, *leads])), given)
    if leads:
        return ecg.read_ecg(table, leads, given)
    # Beside beat times, a column of the right size can be their amplitude.
    has_beats = any(names.says_beats(c) and c.direction for c in table.columns) and not is_named
    if has_beats and (source := read_beat_times(table, given)):
        return source
    if lists:
        return rr_list.read_intervals(table, rr_list.choose_intervals(table, lists), given)
    if source := read_beat_times(table, given):
        return source
    raise _no_signal(table)


def _no_signal(table: Table) -> RecordingError:
    named = [column for column in table.columns if column.name]
    text = (
        f"{table.facts.subject} is not a recording: it holds no ECG and no RR intervals"
        f"{f', but {names.listed(named)}' if named else ''}. {table.facts.advice}"
    )
    measured = ecg.signal_columns(table)
    if measured and all(map(names.says_known_other_measure, measured)):
        return NoRecordingError(text, "other measurements")
    return UnknownContentError(text)


def _chosen(table: Table, label: str, has_leads: bool) -> Column | None:
    """None for the difference of two electrodes, which is no column."""
    label = str(label).strip()
    for matches in (
        lambda column: column.label == label,
        lambda column: label.casefold() in (column.label.casefold(), column.name.casefold()),
    ):
        if found := next(filter(matches, table.columns), None):
            return found
    if has_leads and " − " in label:
        return None
    raise RecordingError(
        f"There is no column {quoted(label)}. Choose one of: {names.listed(table.columns)}."
    )
