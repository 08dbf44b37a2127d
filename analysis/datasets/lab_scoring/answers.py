"""What a user says of the names that are not known."""

import csv
import os
from collections.abc import Mapping
from pathlib import Path

from analysis.datasets.lab_scoring.bounds import LARGEST_FILE_BYTES
from analysis.datasets.lab_scoring.names import answer_key
from analysis.recording.errors import RecordingError
from analysis.recording.limits import check_size
from analysis.recording.text import decode
from analysis.user_text import quoted

OTHER = "other"
#: Each possible answer, with its title.
MEANINGS = {
    OTHER: "Does not count",
    "hypopnea": "Hypopnea",
    "obstructive": "Obstructive apnea",
    "central": "Central apnea",
    "mixed": "Mixed apnea",
    "apnea": "Apnea of any type",
    "W": "Stage: awake",
    "N1": "Stage: N1",
    "N2": "Stage: N2",
    "N3": "Stage: N3",
    "REM": "Stage: REM",
    "sleep": "Stage: sleep of any kind",
}

Answers = Mapping[str, str] | str | os.PathLike[str]


def by_answer_key(answers: Answers) -> dict[str, str]:
    """From a mapping or from a file of answers."""
    pairs = answers.items() if isinstance(answers, Mapping) else _read(Path(answers))
    spelt = {meaning.casefold(): meaning for meaning in MEANINGS}
    keyed: dict[str, str] = {}
    for name, said in pairs:
        meaning = spelt.get(said.strip().casefold())
        if meaning is None:
            raise RecordingError(
                f"The answer for {quoted(name, 60)} is {quoted(said, 30)}. Give one of: "
                f"{', '.join(MEANINGS)}."
            )
        if keyed.setdefault(answer_key(name), meaning) != meaning:
            raise RecordingError(f"{quoted(name, 60)} has two different answers. Keep one.")
    return keyed


def _read(path: Path) -> list[tuple[str, str]]:
    try:
        check_size(path, LARGEST_FILE_BYTES, "answers")
        lines = [line for line in decode(path.read_bytes()).splitlines() if line.strip(" ,;\t")]
        # A name may hold any delimiter, and a meaning holds none.
        delimiter = max(",;\t", key=lines[0].rstrip(" ,;\t").rfind) if lines else ","
        rows = list(csv.reader((line.rstrip(" ,;\t") for line in lines), delimiter=delimiter))
    except (OSError, csv.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise RecordingError(f"The answers in {path.name} cannot be read: {cause}.") from error
    pairs = [(delimiter.join(r[:-1]), r[-1]) if len(r) > 1 else (r[0], "") for r in rows]
    return [pair for pair in pairs if pair[1].strip().casefold() != "meaning"]
