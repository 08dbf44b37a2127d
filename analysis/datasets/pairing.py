"""Which scoring files in a folder belong to which recording."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from analysis.datasets.lab_scoring.reading import is_scoring
from analysis.datasets.night_list import NAME

EDF_SUFFIXES = (".edf", ".bdf", ".rec")
# A file of these kinds is a night only if a scoring is named after it.
_OTHER_RECORDINGS = (".txt", ".csv", ".tsv", ".rr", ".ibi", ".hrm", ".fit", ".ecg", ".zip")
_SCORINGS = (*EDF_SUFFIXES, ".apn", ".st", ".xml", ".rml", ".csv", ".tsv", ".txt")


def pair_files(files: Iterable[Path]) -> dict[Path, list[Path]]:
    """Each recording with its scoring files, of which an EDF or a WFDB record may have none.

    A scoring's name begins with its recording's, as night1-nsrr.xml does with night1.edf. It lies
    in the same folder, or else anywhere if only one recording has that name. In a folder with a
    single recording, a scoring may have any name.
    """
    listed = sorted(file for file in files if file.name != NAME)
    scorings = [f for f in listed if f.suffix.lower() in _SCORINGS and is_scoring(f)]
    others = sorted(set(listed) - set(scorings))
    recordings: dict[tuple[Path, str], Path] = {}
    for suffixes in ((".hea",), EDF_SUFFIXES, _OTHER_RECORDINGS):
        for file in others:
            if file.suffix.lower() in suffixes:
                recordings.setdefault((file.parent, file.stem.casefold()), file)
    pairs: dict[Path, list[Path]] = {
        file: [] for file in recordings.values() if file.suffix.lower() not in _OTHER_RECORDINGS
    }
    stem_counts = Counter(stem for _, stem in recordings)
    by_stem = {stem: file for (_, stem), file in recordings.items() if stem_counts[stem] == 1}
    folder_counts = Counter(file.parent for file in pairs)
    alone = {file.parent: file for file in pairs if folder_counts[file.parent] == 1}
    unnamed: dict[Path, list[Path]] = {}
    for scoring in scorings:
        stems = _beginnings(scoring.name.casefold())
        candidates = [recordings.get((scoring.parent, stem)) for stem in stems]
        if not any(candidates):
            candidates = [by_stem.get(stem) for stem in stems]
        if recording := next(filter(None, candidates), None):
            pairs.setdefault(recording, []).append(scoring)
        elif scoring.parent in alone:
            unnamed.setdefault(alone[scoring.parent], []).append(scoring)
    pairs |= {recording: own for recording, own in unnamed.items() if not pairs[recording]}
    return {file: pairs[file] for file in sorted(pairs) if not _repeats_a_record(file, pairs)}


def _beginnings(name: str) -> list[str]:
    """Up to each separator, the longest first. A number after one names another night."""
    ends = [found.start() for found in re.finditer(r"[\W_](?![\W_]*[0-9])", name)]
    return [name[:end] for end in reversed(ends)]


def _repeats_a_record(path: Path, recordings: dict[Path, list[Path]]) -> bool:
    """Apnea-ECG has eight nights again with respiration, as a01r and a01er."""
    stems = {path.stem.removesuffix(ending) for ending in ("r", "er")} - {path.stem, ""}
    return path.suffix == ".hea" and any(path.with_stem(stem) in recordings for stem in stems)
