"""Finding labelled nights: in a laboratory's own folder, or in the public databases."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.datasets import hugcdn, night_list, public
from analysis.datasets.lab_scoring.answers import Answers, by_answer_key
from analysis.datasets.labelled_night import FOLD_COUNT as FOLD_COUNT
from analysis.datasets.labelled_night import LabelledNight as LabelledNight
from analysis.datasets.labelling import Tell, label_night
from analysis.datasets.night_list import read_list
from analysis.datasets.pairing import pair_files
from analysis.datasets.people import with_people
from analysis.datasets.public import CLINIC_DATABASES as CLINIC_DATABASES
from analysis.recording import Recording, RecordingError
from analysis.recording.formats.wfdb.annotations import read_beats
from analysis.recording.formats.wfdb.header import parse_header
from analysis.recording.night.unpacking import is_clutter

_AWAKE_CLOCK_H, _ASLEEP_CLOCK_H = (9.5, 20.5), (1.5, 5.0)


def fit_length(values: FloatArray, minute_count: int) -> FloatArray:
    return np.concatenate([values, np.full(minute_count, np.nan)])[:minute_count]


def other_beats(
    night: LabelledNight, recording: Recording, beats_s: FloatArray
) -> list[FloatArray]:
    """The night's beats as a second detector found them, and as coarser timing would give them."""
    others = []
    if night.path.with_suffix(".alt").exists():
        others.append(read_beats(night.path.with_suffix(".alt"), recording.fs)[0])
    if recording.ecg is not None or recording.fs > 100:
        others.append(np.round(beats_s, 2))
    return others


def database_folder(data: Path, name: str) -> Path:
    if not (data / name).is_dir():
        raise RecordingError(
            f"There is no folder {name} in {data}. Give --data the folder above it."
        )
    return data / name


def load_nights(
    folder: Path, tell: Tell = lambda text: None, names: Answers | None = None
) -> list[LabelledNight]:
    """The scored recordings in a folder and below it. ``tell`` hears of each that is left out.

    A ``nights.csv`` in the folder or above it tells who is who. If the folder's own list names
    folders in it, only the listed nights are taken. The public databases need no list.
    ``names`` says what the scorings' unknown names mean; see ``read_scoring``.
    """
    folder, answers = folder.resolve(), by_answer_key(names or {})
    own = [
        replace(row, database=row.database or path.parent.name)
        for path in [folder / night_list.NAME, *sorted(folder.glob(f"*/{night_list.NAME}"))]
        for row in read_list(path)
    ]
    is_index = (folder / night_list.NAME).is_file()
    roots = [folder / name for name in dict.fromkeys(row.database for row in own) if is_index]
    roots = [root for root in roots if root.is_dir()]
    listed = {(r.database, r.record): r for r in own or read_list(folder.parent / night_list.NAME)}

    nights = [night for root in roots or [folder] for night in _scored_nights(root, tell, answers)]
    if roots:
        found = {(night.database, night.record): night for night in nights}
        nights = [found[key] for key in listed if key in found]
    if not nights:
        raise RecordingError(
            f"{folder} holds no recording with a scoring that can be used. Put each night's "
            "scoring beside it, under a name that begins with the recording's, as night1.xml for "
            "night1.edf."
        )
    return with_people(nights, listed, tell)


def load_holters(folder: Path) -> list[LabelledNight]:
    """The whole days of healthy people in ``folder/nsrdb``; none if that is absent.

    Nobody scored them, so their labels come from the clock: awake and free of apnea from 09:30 to
    20:30, asleep from 01:30 to 05:00, and unknown at other times.
    """
    days = []
    for number, path in enumerate(sorted((folder.resolve() / "nsrdb").glob("*.hea"))):
        header = parse_header(path)
        if header.start_time is None:
            raise RecordingError(f"{path.name} needs a start time, to tell day from night.")
        minutes = np.arange(int(header.frame_count / header.frame_hz) // MINUTE_S)
        clock_h = (header.start_time.hour + (header.start_time.minute + minutes) / 60) % 24
        by_day, by_night = (
            (first <= clock_h) & (clock_h < last)
            for first, last in (_AWAKE_CLOCK_H, _ASLEEP_CLOCK_H)
        )
        days.append(
            LabelledNight(
                database="nsrdb",
                record=path.stem,
                subject=f"nsrdb-{path.stem}",
                fold=number % FOLD_COUNT,
                ahi=None,
                path=path,
                apnea=np.where(by_day, 0.0, np.nan),
                asleep=np.select([by_day, by_night], [0.0, 1.0], np.nan),
                is_labelled_by_clock=True,
            )
        )
    return days


def _scored_nights(folder: Path, tell: Tell, names: dict[str, str]) -> list[LabelledNight]:
    below = (path for path in folder.rglob("*") if not is_clutter(path.relative_to(folder).parts))
    files = sorted(path for path in below if path.is_file())
    pairs = pair_files(files)
    stem_counts = Counter(path.stem for path in pairs)
    nights = []
    for path, scorings in pairs.items():
        place = path.relative_to(folder)
        # Below the folder, only a public database is a database of its own.
        database = next((part for part in place.parts if part in public.CREDITS), folder.name)
        record = path.stem if stem_counts[path.stem] == 1 else place.with_suffix("").as_posix()
        try:
            nights.append(label_night(path, scorings, database, record, tell, names))
        except RecordingError as error:
            if database != "nsrdb":
                tell(f"Left out {place}: {error}")
    converted = {night.record for night in nights}
    for path in filter(hugcdn.is_night, files):
        try:
            if (night := hugcdn.published_night(path)).record not in converted:
                nights.append(night)
        except RecordingError as error:
            tell(f"Left out {path.relative_to(folder)}: {error}")
    return nights
