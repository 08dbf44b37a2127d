"""Rows in the order of their stamps, each once.

A radio link can deliver a packet late or twice. A packet here is the rows that share a stamp, or
that follow it without one; where each sample has its own stamp, it is a single row.
"""

import numpy as np

from analysis.arrays import BoolArray, FloatArray, IntArray
from analysis.notes import Note
from analysis.recording.tabular.names import says_time
from analysis.recording.tabular.stamps import REPEATED_ROWS, Stamps, find_stamps, stamps_of
from analysis.recording.tabular.table import Table

# A stamp further back than this is a clock that was set, and no late packet.
_LATEST_S = 120.0
_LATEST_STEPS = 5000
_FEWEST_PACKETS = 10


def in_order(table: Table) -> tuple[Table, list[Note]]:
    times = [column for column in table.columns if says_time(column) and column.direction]
    if times and times[0].direction < 0:
        # Some apps export the newest row first.
        table = table.rows(slice(None, None, -1))
    # Much disorder hides that a column rises.
    unruly = [
        c for c in table.columns if says_time(c) and len(c.sample) and not (c.direction or c.clock)
    ]
    for stamps in (*find_stamps(table), *map(stamps_of, unruly)):
        is_time = stamps.unit_s or says_time(stamps.column)
        if is_time and (found := _by_packets(table, stamps)):
            return found
    return table, []


def _by_packets(table: Table, stamps: Stamps) -> tuple[Table, list[Note]] | None:
    """None if nothing is amiss, or if sorting would not mend it."""
    written = stamps.column.values
    is_first = np.isfinite(written)
    known = written if is_first.all() else written[is_first]
    if np.all(known[1:] > known[:-1]):
        return None
    is_first[1:] &= written[1:] != written[:-1]
    firsts = np.flatnonzero(is_first)
    if len(firsts) < _FEWEST_PACKETS or firsts[0] > 0:
        return None
    times, lengths = written[firsts], np.diff(firsts, append=len(written))
    steps = np.diff(times)
    usual = float(np.median(np.abs(steps)))
    content = _content(table, stamps)
    is_doubled = _is_doubled(content, firsts, lengths)
    sums = np.add.reduceat(content, firsts, dtype=float) / (1 + is_doubled)
    lengths[is_doubled] //= 2
    order = np.argsort(times, kind="stable")
    is_same = (np.diff(times[order]) == 0) & (np.diff(lengths[order]) == 0)
    is_same &= np.isclose(sums[order][1:], sums[order][:-1], rtol=1e-12)
    order = order[np.append(True, ~is_same)]
    late = int(np.sum(order[:-1] > np.minimum.accumulate(order[::-1])[::-1][1:]))
    # Stamps that only jitter, or that begin again, would be shuffled into each other.
    collisions = np.count_nonzero(np.diff(times[order]) < 0.3 * usual)
    latest = _LATEST_S / stamps.unit_s if stamps.unit_s else _LATEST_STEPS * usual
    if late and (collisions > 0.1 * late or steps.min() < -latest):
        order, late = np.sort(order), 0
    notes = [REPEATED_ROWS] if is_same.any() or is_doubled.any() else []
    if late:
        notes.append(
            Note("rows-sorted", "Rows that were out of order were sorted by their stamps.")
        )
    if not notes:
        return None
    return table.rows(packet_rows(firsts[order], lengths[order])), notes


def packet_rows(firsts: IntArray, lengths: IntArray) -> IntArray:
    return np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def _content(table: Table, stamps: Stamps) -> FloatArray:
    """One number for what each row measured. A packet that is sent again arrives at a new time."""
    measured = [c for c in table.columns if not (c.clock or c.direction or c is stamps.column)]
    content = np.zeros(table.row_count, dtype=np.float32)
    for values in (values for column in measured for values in (column.values, *column.more)):
        np.add(content, values, out=content, where=np.isfinite(values), casting="same_kind")
    return content


def _is_doubled(content: FloatArray, firsts: IntArray, lengths: IntArray) -> BoolArray:
    """A packet that follows itself makes one of twice the length, with equal halves."""
    half = int(np.median(lengths))

    def repeats_itself(starts: IntArray) -> BoolArray:
        rows = starts[:, None] + np.arange(half)
        return np.asarray((content[rows] == content[rows + half]).all(axis=1))

    is_doubled = lengths == 2 * half
    equal = repeats_itself(firsts[is_doubled])
    usual_starts = firsts[:-2][lengths[:-2] == half][:1000]
    by_chance = repeats_itself(usual_starts[usual_starts + 2 * half <= len(content)])
    # Two equal beats can share a stamp. It is a fault only if such packets are always equal.
    is_fault = (
        len(equal) * half >= 4 and equal.mean() >= 0.9 and by_chance.sum() < 0.2 * len(by_chance)
    )
    is_doubled[is_doubled] = equal & is_fault
    return is_doubled
