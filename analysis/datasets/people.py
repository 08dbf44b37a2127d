"""Whose each night is, and folds that keep a person's nights together."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from analysis.datasets import public
from analysis.datasets.labelled_night import FOLD_COUNT, LabelledNight
from analysis.datasets.labelling import Tell
from analysis.datasets.night_list import NAME, Listed, read_list
from analysis.recording import RecordingError

#: By database and record.
Rows = Mapping[tuple[str, str], Listed]


def with_people(nights: Sequence[LabelledNight], listed: Rows, tell: Tell) -> list[LabelledNight]:
    """The user's list goes before ours. Unlisted nights of one patient code share a fold."""
    shipped = {(row.database, row.record): row for row in read_list(public.LIST_PATH)}
    own = [listed.get((night.database, night.record)) for night in nights]
    nights = _recognised(nights, shipped)
    known = _apnea_ecg_test_set(nights, shipped) | shipped
    rows = [row or known.get((n.database, n.record)) for n, row in zip(nights, own, strict=True)]
    # Anonymisers give everybody one code.
    codes = Counter(night.subject for night in nights)
    placeholders = {code for code, count in codes.items() if count > len(nights) / 2}

    named, folds = [], dict[str, int]()
    for night, row in zip(nights, rows, strict=True):
        row = row or Listed(record=night.record)
        person = row.subject or public.person_by_name(night.database, night.record)
        guess = "" if night.subject in placeholders else night.subject
        subject = person or guess or night.record
        if row.fold is not None and folds.setdefault(subject, row.fold) != row.fold:
            raise RecordingError(f"{NAME} puts {subject} in two folds. Give each person one.")
        ahi = night.ahi if row.ahi is None else row.ahi
        named.append(
            replace(
                night,
                subject=subject,
                is_person_known=bool(person),
                ahi=ahi,
                group=row.group or night.group,
            )
        )
    if unknown := sum(not night.is_person_known for night in named):
        tell(
            f"It is not known whose {unknown} of the {len(named)} nights are. If anyone has "
            f"several, the figures flatter: list them in a {NAME}, with the columns record and "
            "subject."
        )
    sizes = Counter(folds[night.subject] for night in named if night.subject in folds)
    for night in named:
        if night.subject not in folds:
            folds[night.subject] = min(range(FOLD_COUNT), key=sizes.__getitem__)
            sizes[folds[night.subject]] += 1
    return [replace(night, fold=folds[night.subject]) for night in named]


def _recognised(nights: Sequence[LabelledNight], shipped: Rows) -> list[LabelledNight]:
    """With a public database's own name, whatever its folder is called."""
    apnea_ecg_folders = {
        night.path.parent
        for night in nights
        if (row := shipped.get(("apnea-ecg", night.record))) and row.minutes == len(night.apnea)
    }
    return [
        replace(night, database="apnea-ecg")
        if night.path.parent in apnea_ecg_folders
        else replace(night, database=public.database_by_name(night.record) or night.database)
        for night in nights
    ]


def _apnea_ecg_test_set(
    nights: Sequence[LabelledNight], shipped: Rows
) -> dict[tuple[str, str], Listed]:
    """Its people are in the training set too, and are found there by their measurements."""
    rows = {}
    for folder in {night.path.parent for night in nights if night.database == "apnea-ecg"}:
        details = public.apnea_ecg_details(folder)
        released = {
            body: shipped[key]
            for record, (_, body) in details.items()
            if (key := ("apnea-ecg", record)) in shipped
        }
        for record, (ahi, body) in details.items():
            person = released.get(body) or Listed(record=record, subject="-".join(body))
            rows["apnea-ecg", record] = replace(person, record=record, ahi=ahi)
    return rows
