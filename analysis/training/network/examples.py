"""Labelled nights as the network sees them, computed once and kept on disk."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray, true_runs
from analysis.classifiers.network.layers import APNEA, ASLEEP, CLINIC_APNEA, HUGCDN_APNEA, OUTPUTS
from analysis.datasets.labelled_night import LabelledNight
from analysis.datasets.loading import fit_length, other_beats
from analysis.features.channels import network_channels
from analysis.features.night import NightSignals
from analysis.preparation import prepare_night
from analysis.training.network.event_ends import event_end_targets
from analysis.training.network.spoiling import spoilt_copies
from analysis.version import __version__

#: How much a minute counts, by the output that it teaches. The clinics' nights are few.
_WEIGHTS = {APNEA: 1.0, CLINIC_APNEA: 1.3, HUGCDN_APNEA: 0.7}
#: A Holter's labels are coarse: its day counts as this many minutes.
_HOLTER_MINUTES = 900
# Channels are scaled by their recording, so an afternoon alone looks unlike that of a whole day.
_WHOLE_SHARE, _DAY_SHARE, _NIGHT_SHARE = 0.3, 0.45, 0.25
_DAY_PIECE_MINUTES = (180, 300, 420)
_SHORTEST_PIECE_MINUTES = 120
#: What a night's recording would have held around its middle, which the clock labels.
_NIGHT_MARGIN_MINUTES = 120
#: Apnea that lasts this long needs sleep.
_ASLEEP_AFTER_APNEA_MINUTES = 5
# Few people have stages. The others' nights show how unlike sleeping hearts are: in this share of
# their crops, each minute counts as asleep with the usual probability.
_GUESSED_SHARE, _USUAL_SLEEP = 0.25, 0.85
#: At each end of such a night.
_UNGUESSED_MINUTES = 60


@dataclass(frozen=True, eq=False)
class Example:
    fold: int
    weight: float
    #: Files of ``[second, channel]``, one for each set of beats that the night has.
    versions: list[Path]
    #: The same, of the night as faulty devices would have recorded it.
    spoilt_versions: list[Path]
    #: A file of ``event_end_targets``.
    event_ends: Path
    #: ``[output, minute]``, NaN where there is no label.
    targets: FloatArray


def make_examples(
    labelled: LabelledNight, groups: Sequence[str], edr: str | None, cache: Path
) -> list[Example]:
    """The night's pieces and labellings, which share its weight. None if it has no beats."""
    folder = cache / _fingerprint(labelled, groups, edr)
    if not (folder / "pieces.json").exists():
        _compute(labelled, groups, edr, folder)
    usable = np.load(folder / "usable.npy")
    targets = np.where(usable, _targets(labelled, len(usable)), np.nan)
    labellings = [(1.0, targets)]
    if not len(labelled.asleep):
        guessed = targets.copy()
        is_open = usable & np.isnan(targets[ASLEEP])
        is_open[:_UNGUESSED_MINUTES] = is_open[-_UNGUESSED_MINUTES:] = False
        guessed[ASLEEP, is_open] = _USUAL_SLEEP
        labellings = [(1 - _GUESSED_SHARE, targets), (_GUESSED_SHARE, guessed)]
    return [
        Example(
            labelled.fold,
            share * piece["share"] * _weight(labelled, len(usable)),
            [folder / name for name in piece["files"]],
            [folder / name for name in piece["spoilt"]],
            folder / piece["event_ends"],
            labels[:, piece["first"] : piece["end"]],
        )
        for share, labels in labellings
        for piece in json.loads((folder / "pieces.json").read_text())
        if piece["files"]
    ]


def _fingerprint(labelled: LabelledNight, groups: Sequence[str], edr: str | None) -> str:
    files = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in labelled.files]
    return hashlib.sha256(repr((__version__, list(groups), edr, files)).encode()).hexdigest()[:24]


def _compute(labelled: LabelledNight, groups: Sequence[str], edr: str | None, folder: Path) -> None:
    recording = labelled.read()
    night = prepare_night(recording).night
    nights = [night]
    if not labelled.is_labelled_by_clock:
        nights += [
            replace(night, beats_s=beats_s)
            for beats_s in other_beats(labelled, recording, night.beats_s)
        ]
    # Seeded by the night, so that a run's weights do not depend on where its files lie.
    spoilt = list(spoilt_copies(night, np.random.default_rng(len(night.beats_s))))
    apnea = fit_length(labelled.apnea, night.minute_count)
    event_ends = event_end_targets(night, apnea, labelled.event_ends_s).astype(np.float16)
    folder.mkdir(parents=True, exist_ok=True)

    def save_channels(
        versions: Sequence[NightSignals], first: int, end: int, kind: str
    ) -> Iterator[str]:
        for number, each in enumerate(versions):
            if channels := network_channels(each.part(first, end), groups, edr):
                name = f"{first}-{end}.{kind}{number}.npy"
                np.save(folder / name, channels.values.astype(np.float16))
                yield name

    pieces = []
    for first, end, share in _pieces(labelled, night.minute_count):
        np.save(folder / f"{first}-{end}.ends.npy", event_ends[first * MINUTE_S : end * MINUTE_S])
        pieces.append(
            {
                "first": first,
                "end": end,
                "share": share,
                "files": list(save_channels(nights, first, end, "")),
                "spoilt": list(save_channels(spoilt, first, end, "spoilt")),
                "event_ends": f"{first}-{end}.ends.npy",
            }
        )
    np.save(folder / "usable.npy", night.usable)
    # Last, and at once: its presence says that the rest is whole.
    (folder / "pieces.part").write_text(json.dumps(pieces))
    (folder / "pieces.part").replace(folder / "pieces.json")


def _pieces(labelled: LabelledNight, minute_count: int) -> Iterator[tuple[int, int, float]]:
    """The first minute of each piece, the first after it, and its share of the weight."""
    if not labelled.is_labelled_by_clock:
        yield 0, minute_count, 1.0
        return
    yield 0, minute_count, _WHOLE_SHARE
    asleep = fit_length(labelled.asleep, minute_count)
    days = {
        (first, min(first + length, end))
        for start, end in true_runs(asleep == 0).tolist()
        for length in _DAY_PIECE_MINUTES
        for first in range(start, end - _SHORTEST_PIECE_MINUTES + 1, length)
    }
    nights = {
        (max(start - _NIGHT_MARGIN_MINUTES, 0), min(end + _NIGHT_MARGIN_MINUTES, minute_count))
        for start, end in true_runs(asleep == 1).tolist()
    }
    for spans, share in ((days, _DAY_SHARE), (nights, _NIGHT_SHARE)):
        total = sum(end - first for first, end in spans)
        yield from ((first, end, share * (end - first) / total) for first, end in sorted(spans))


def apnea_output(labelled: LabelledNight) -> int:
    if labelled.is_clinic:
        return CLINIC_APNEA
    return HUGCDN_APNEA if labelled.database == "hugcdn" else APNEA


def _weight(labelled: LabelledNight, minute_count: int) -> float:
    if labelled.is_labelled_by_clock:
        return _HOLTER_MINUTES
    return minute_count * _WEIGHTS[apnea_output(labelled)]


def _targets(labelled: LabelledNight, minute_count: int) -> FloatArray:
    targets = np.full((len(OUTPUTS), minute_count), np.nan)
    apnea = fit_length(labelled.apnea, minute_count)
    # By day nobody has apnea, whichever laboratory labels it.
    targets[list(_WEIGHTS) if labelled.is_labelled_by_clock else apnea_output(labelled)] = apnea
    targets[ASLEEP] = fit_length(labelled.asleep, minute_count)
    if not len(labelled.asleep):
        for first, end in true_runs(apnea == 1).tolist():
            if end - first >= _ASLEEP_AFTER_APNEA_MINUTES:
                targets[ASLEEP, first:end] = 1
    return targets
