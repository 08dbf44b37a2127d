"""The rows of a list of beats that the device itself marks as unreliable."""

import re

import numpy as np

from analysis.arrays import BoolArray
from analysis.recording.channels.labels import words_of
from analysis.recording.tabular.table import Table

_BAD_IF_SET = re.compile(r"blocker|art[ie]fact|invalid|lead ?off|noise")
_BAD_IF_CLEAR = re.compile(r"contact|\bvalid\b")
_BAD_WORDS = re.compile(r"no[ _]?contact|not[ _]detected|art[ie]fact|invalid|noise", re.I)


def flagged_rows(table: Table) -> BoolArray:
    flagged = np.zeros(table.row_count, dtype=bool)
    for column in table.columns:
        words, is_flag = words_of(column.name), np.isin(column.sample, (0, 1)).all()
        if column.words is not None:
            bad = [word for word in set(column.words) if _BAD_WORDS.fullmatch(word)]
            marked = np.isin(column.words, bad)
            # A sensor that cannot tell its contact reports none throughout.
            flagged |= marked & ~marked.all()
        elif is_flag and _BAD_IF_SET.search(words):
            flagged |= column.values == 1
        elif is_flag and _BAD_IF_CLEAR.search(words) and column.sample.any():
            flagged |= column.values == 0
    return flagged
