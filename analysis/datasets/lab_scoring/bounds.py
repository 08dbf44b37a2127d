"""What no scoring exceeds. Each is checked before the work that it bounds."""

from collections.abc import Iterable

from analysis.datasets.lab_scoring.contents import Mark
from analysis.recording.errors import RecordingError

#: Of any file but an EDF, which can hold the signals too.
LARGEST_FILE_BYTES = 2**25
#: Lines of a table, or entries of any file: four nights in which every breath is marked.
MOST_ENTRIES = 100_000
MOST_NAMES = 10_000
MOST_COLUMNS = 200
MOST_CELLS = 2_000_000
LONGEST_LINE_LETTERS = 10_000
#: A longer name is cut, and asked about.
LONGEST_NAME_LETTERS = 200
#: 96 hours in records of a tenth of a second.
MOST_EDF_RECORDS = 3_500_000
MOST_XML_TAGS = 600_000
DEEPEST_XML_LEVELS = 32


def check_count(count: int, most: int, things: str) -> None:
    if count > most:
        raise RecordingError(
            f"The file has over {most:,} {things}, more than a night's scoring has. Choose the "
            "file with the scored events and stages."
        )


def collect(marks: Iterable[Mark]) -> list[Mark]:
    """Stops a reader as soon as it has found too much."""
    found, names = [], set()
    for mark in marks:
        found.append(mark)
        names.add(mark.name)
        check_count(len(found), MOST_ENTRIES, "entries")
        check_count(len(names), MOST_NAMES, "different names")
    return found
