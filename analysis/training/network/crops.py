"""Random stretches of labelled nights, varied so that the network learns apnea, not people."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.classifiers.network.layers import APNEA, ASLEEP, CLINIC_APNEA
from analysis.datasets.labelled_nights import (
    CLINIC_DATABASES,
    LabelledNight,
    fit_length,
    other_beats,
)
from analysis.features import channels as channel
from analysis.features.channels import network_channels
from analysis.preparation import prepare_night

CROP_MINUTES = 32
# As logarithms. Cycles are shortened more than lengthened: short ones are rare, and hard to see.
_STRETCH = (-0.25, 0.35)
_GAIN_MEAN, _GAIN_SPREAD = -0.15, 0.35
_CLINIC_WEIGHT = 1.3
_ADDITIVE = [
    channel.SWING,
    channel.SWING_BY_NIGHT,
    channel.SWING_BY_STRETCH,
    channel.BREATH_BY_NIGHT,
    channel.PACE,
]


@dataclass(frozen=True, eq=False)
class Example:
    fold: int
    weight: float
    #: The night's channels, once for each set of beats that it has.
    versions: list[FloatArray]
    #: ``[output, minute]``, NaN where there is no label.
    targets: FloatArray


def make_example(labelled: LabelledNight, edr: str | None) -> Example | None:
    recording = labelled.read()
    night = prepare_night(recording).night
    nights = [night]
    if not edr:
        nights += [
            replace(night, beats_s=beats_s)
            for beats_s in other_beats(labelled, recording, night.beats_s)
        ]
    versions = [channels.values for each in nights if (channels := network_channels(each, edr))]
    is_clinic = labelled.database in CLINIC_DATABASES
    targets = np.full((3, night.minute_count), np.nan)
    targets[CLINIC_APNEA if is_clinic else APNEA] = fit_length(labelled.apnea, night.minute_count)
    targets[ASLEEP] = fit_length(labelled.asleep, night.minute_count)
    targets[:, ~night.usable] = np.nan
    weight = night.minute_count * (_CLINIC_WEIGHT if is_clinic else 1)
    return Example(labelled.fold, weight, versions, targets) if versions else None


def draw_batch(
    examples: Sequence[Example], size: int, random: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Inputs ``[crop, channel, second]`` and targets ``[crop, output, minute]``."""
    weights = np.array([example.weight for example in examples])
    chosen = random.choice(len(examples), size, p=weights / weights.sum())
    crops = [_crop(examples[index], random) for index in chosen]
    inputs, targets = (np.array(part, dtype=np.float32) for part in zip(*crops, strict=True))
    # Someone else's quiet sleep, laid over a crop, is noise of a realistic kind.
    others = random.permutation(size)
    is_quiet = (
        np.nansum(targets[others][:, [APNEA, CLINIC_APNEA]], axis=(1, 2)) < 0.1 * CROP_MINUTES
    )
    share = (random.random(size) * is_quiet)[:, None, None].astype(np.float32)
    additive = inputs[:, _ADDITIVE]
    inputs[:, _ADDITIVE] = (additive + share * additive[others]) / np.sqrt(1 + share**2)
    return inputs, targets


def _crop(example: Example, random: np.random.Generator) -> tuple[FloatArray, FloatArray]:
    values = example.versions[random.integers(len(example.versions))]
    minute_count, stretch = example.targets.shape[1], np.exp(random.uniform(*_STRETCH))
    start = random.uniform(*sorted((-4, minute_count - CROP_MINUTES * stretch + 4)))
    position = start * MINUTE_S + np.arange(CROP_MINUTES * MINUTE_S) * stretch
    index, part = np.floor(position).astype(int), (position % 1).astype(np.float32)
    crop = (
        values.take(index, 1, mode="clip") * (1 - part)
        + values.take(index + 1, 1, mode="clip") * part
    )
    outside = (index < 0) | (index >= values.shape[1])
    crop[:, outside] = 0
    crop[channel.MISSING, outside] = -1

    gain = random.normal(_GAIN_MEAN, _GAIN_SPREAD)
    crop[channel.SWING] *= np.exp(gain)
    crop[channel.SWING_BY_NIGHT] *= np.exp(random.normal(0, _GAIN_SPREAD / 2))
    crop[channel.BREATH_BY_NIGHT] *= np.exp(random.normal(0, _GAIN_SPREAD))
    crop[channel.BREATH] += gain / 2 + random.normal(0, 0.4)
    if len(crop) > channel.PACE + 1:
        # The sign of an EDR is arbitrary.
        crop[channel.PACE + 1] *= random.choice((-1, 1))

    middles = start + (np.arange(CROP_MINUTES) + 0.5) * stretch - 0.5
    minutes = np.arange(minute_count)
    return crop, np.array(
        [np.interp(middles, minutes, row, np.nan, np.nan) for row in example.targets]
    )
