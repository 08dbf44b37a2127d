"""Which of many files belong together."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from analysis.recording.formats.wfdb.membership import SELF_CONTAINED_SUFFIXES
from analysis.recording.formats.wfdb.siblings import folded


def group_files(names: Sequence[str]) -> list[list[str]]:
    """One list of names for each file or WFDB record, told from the names alone."""
    stems = {name: folded(PurePath(name).stem) for name in names}
    headers = {stems[name] for name in names if name.casefold().endswith(".hea")}

    def record_of(stem: str) -> str | None:
        # A segment is named after its record: rec_0001, rec_layout.
        parent = re.sub(r"_([0-9]+|layout)$", "", stem)
        has_own_signal = any(
            s == parent and n.casefold().endswith(".dat") for n, s in stems.items()
        )
        if parent in headers and not has_own_signal:
            return parent
        return stem if stem in headers else None

    parts = [name for name in names if not name.casefold().endswith(SELF_CONTAINED_SUFFIXES)]
    records = {record_of(stems[name]) for name in parts} - {None}
    # Headers with no file beside them are the main header of segments that are named otherwise.
    bare = [stem for stem in headers if sum(stems[name] == stem for name in parts) == 1]
    is_one_record = len(records) == 1 or any(stem.endswith("_layout") for stem in bare)
    groups: dict[tuple[str, str], list[str]] = {}
    for name in names:
        if name not in parts:
            key = ("file", name)
        else:
            key = ("record", "" if is_one_record else record_of(stems[name]) or stems[name])
        groups.setdefault(key, []).append(name)
    return list(groups.values())
