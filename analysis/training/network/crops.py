"""Random stretches of labelled nights, varied so that the network learns apnea, not people."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.classifiers.network.layers import APNEA_OUTPUTS
from analysis.features.channels import columns
from analysis.training.network.examples import Example

CROP_MINUTES = 32
# As logarithms. Cycles are shortened more than lengthened: short ones are rare, and hard to see.
_STRETCH = (-0.25, 0.35)
_GAIN_MEAN, _GAIN_SPREAD = -0.15, 0.35
_ADDITIVE = ("swing", "swing_by_night", "swing_by_stretch", "breath_by_night", "pace")
#: The share of crops from which each further signal is left out, so that the beats alone do too.
_LEFT_OUT = {"spo2": 0.6, "edr": 0.3}
_LEVEL_SPREAD = 0.55


def draw_batch(
    examples: Sequence[Example], groups: Sequence[str], size: int, random: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Inputs ``[crop, second, channel]`` and targets ``[crop, output, minute]``."""
    weights = np.array([example.weight for example in examples])
    chosen = random.choice(len(examples), size, p=weights / weights.sum())
    crops = [_crop(examples[index], groups, random) for index in chosen]
    inputs, targets = (np.array(part, dtype=np.float32) for part in zip(*crops, strict=True))
    gain, offset = _variations(groups, size, random)
    inputs *= gain[:, None]
    inputs += offset[:, None]

    # Someone else's quiet night, laid over a crop, is noise of a realistic kind.
    others = random.permutation(size)
    is_quiet = np.nansum(targets[others][:, APNEA_OUTPUTS], axis=(1, 2)) < 0.1 * CROP_MINUTES
    share = np.zeros_like(gain)
    share[:, columns(groups, *_ADDITIVE)] = (random.random(size) * is_quiet)[:, None]
    inputs += share[:, None] * inputs[others]
    inputs /= np.sqrt(1 + share**2)[:, None]
    return inputs, targets


def _crop(
    example: Example, groups: Sequence[str], random: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    values = np.load(example.versions[random.integers(len(example.versions))], mmap_mode="r")
    minute_count, stretch = example.targets.shape[1], np.exp(random.uniform(*_STRETCH))
    start = random.uniform(*sorted((-4, minute_count - CROP_MINUTES * stretch + 4)))
    position = start * MINUTE_S + np.arange(CROP_MINUTES * MINUTE_S) * stretch
    index, part = np.floor(position).astype(int), (position % 1).astype(np.float32)[:, None]
    before, after = (np.asarray(values).take(index + step, 0, mode="clip") for step in (0, 1))
    crop = before + part * (after - before)
    outside = (index < 0) | (index >= len(values))
    crop[outside] = 0
    crop[outside, columns(groups, "missing")[0]] = -1

    middles = start + (np.arange(CROP_MINUTES) + 0.5) * stretch - 0.5
    minutes = np.arange(minute_count)
    return crop, np.array(
        [np.interp(middles, minutes, row, np.nan, np.nan) for row in example.targets]
    )


def _variations(
    groups: Sequence[str], size: int, random: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """A factor and an offset for each crop and channel: other people, and other sensors."""
    at, normal = partial(columns, groups), partial(random.normal, size=(size, 1))
    gain = np.ones((size, len(at(*groups))), dtype=np.float32)
    offset = np.zeros_like(gain)
    response = normal(_GAIN_MEAN, _GAIN_SPREAD)
    gain[:, at("swing")] = np.exp(response)
    gain[:, at("swing_by_night")] = np.exp(normal(0, _GAIN_SPREAD / 2))
    gain[:, at("breath_by_night")] = np.exp(normal(0, _GAIN_SPREAD))
    gain[:, at("spo2_swing")] = np.exp(normal(0, _GAIN_SPREAD / 2))
    offset[:, at("breath")] = response / 2 + normal(0, 0.4)
    offset[:, at("level")] = normal(0, _LEVEL_SPREAD)
    offset[:, at("breathing_rate")] = normal(0, 0.3)
    # The sign of an EDR is arbitrary.
    gain[:, at("edr_swing")] = np.sign(normal())
    for group, share in _LEFT_OUT.items():
        gain[:, at(group)] *= random.random((size, 1)) >= share
    return gain, offset
