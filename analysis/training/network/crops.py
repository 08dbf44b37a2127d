"""Random stretches of labelled nights, varied so that the network learns apnea, not people."""

from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray
from analysis.classifiers.network.layers import APNEA_OUTPUTS, ASLEEP
from analysis.features.channels import columns, leave_out_heart
from analysis.training.network.examples import Example

CROP_MINUTES = 32
EVENT_STEP_S = 5
_SPOILT_SHARE = 0.35
# As logarithms. Cycles are shortened more than lengthened: short ones are rare, and hard to see.
_STRETCH = (-0.25, 0.35)
_GAIN_MEAN, _GAIN_SPREAD = -0.15, 0.35
_ADDITIVE = ("swing", "swing_by_night", "swing_by_stretch", "breath_by_night", "pace")
#: The share of crops from which each further signal is left out, so that the beats alone do too.
_LEFT_OUT = {"spo2": 0.55, "edr": 0.3}
#: Of the crops that keep their SpO2, the share in which it stands alone.
_SPO2_ALONE = 0.33
_LEVEL_SPREAD = 0.55


class Batch(NamedTuple):
    #: ``[crop, second, channel]``.
    inputs: FloatArray
    #: ``[crop, output, minute]``, NaN where there is no label.
    targets: FloatArray
    #: Likewise ``[crop, step]``, in steps of ``EVENT_STEP_S``.
    event_ends: FloatArray


def draw_batch(
    examples: Sequence[Example], groups: Sequence[str], size: int, random: np.random.Generator
) -> Batch:
    weights = np.array([example.weight for example in examples])
    chosen = random.choice(len(examples), size, p=weights / weights.sum())
    missing = columns(groups, "missing")[0]
    crops = [_crop(examples[index], missing, random) for index in chosen]
    inputs, targets, ends = (np.array(part, dtype=np.float32) for part in zip(*crops, strict=True))
    gain, offset = _variations(groups, size, random)

    # Someone else's quiet night, laid over a crop, is noise of a realistic kind.
    others = random.permutation(size)
    is_quiet = np.nansum(targets[others][:, APNEA_OUTPUTS], axis=(1, 2)) < 0.1 * CROP_MINUTES
    share = np.zeros_like(gain)
    share[:, columns(groups, *_ADDITIVE)] = (random.random(size) * is_quiet)[:, None]
    scale = 1 / np.sqrt(1 + share**2)
    # Rows of a minute, since NumPy is slow on short ones.
    minutes = inputs.reshape(size, CROP_MINUTES, -1)
    noise = minutes[others]
    noise *= _for_each_second(share * gain[others] * scale)
    minutes *= _for_each_second(gain * scale)
    minutes += _for_each_second(offset)
    minutes += noise

    has_spo2 = inputs[..., columns(groups, "spo2_present")].sum(axis=(1, 2)) > inputs.shape[1] / 2
    for index in np.flatnonzero(has_spo2 & (random.random(size) < _SPO2_ALONE)):
        leave_out_heart(inputs[index], groups)
        targets[index, ASLEEP] = np.nan
    return Batch(inputs, targets, ends)


def _for_each_second(by_crop_and_channel: FloatArray) -> FloatArray:
    return np.tile(by_crop_and_channel, MINUTE_S)[:, None]


def _crop(
    example: Example, missing_column: int, random: np.random.Generator
) -> tuple[FloatArray, FloatArray, FloatArray]:
    is_spoilt = bool(example.spoilt_versions) and random.random() < _SPOILT_SHARE
    versions = example.spoilt_versions if is_spoilt else example.versions
    minute_count, stretch = example.targets.shape[1], np.exp(random.uniform(*_STRETCH))
    start = random.uniform(*sorted((-4, minute_count - CROP_MINUTES * stretch + 4)))
    position = start * MINUTE_S + np.arange(CROP_MINUTES * MINUTE_S) * stretch
    # The channels are slow, so the nearest second does for a value between two.
    index = np.rint(position).astype(int)
    crop = _rows(versions[random.integers(len(versions))], index)
    outside = (index < 0) | (index >= minute_count * MINUTE_S)
    crop[outside] = 0
    crop[outside, missing_column] = -1
    steps = slice(EVENT_STEP_S // 2, None, EVENT_STEP_S)
    ends = np.where(outside[steps], np.nan, _rows(example.event_ends, index[steps]))

    middles = start + (np.arange(CROP_MINUTES) + 0.5) * stretch - 0.5
    minutes = np.arange(minute_count)
    labels = [np.interp(middles, minutes, row, np.nan, np.nan) for row in example.targets]
    return crop, np.array(labels), ends


def _rows(path: Path, rising_index: np.ndarray) -> FloatArray:
    """Only the rows in reach are read, so that memory does not grow with the nights."""
    offset, (length, *row_shape) = _layout(path)
    first, last = np.clip(rising_index[[0, -1]], 0, length - 1)
    width = int(np.prod(row_shape))
    flat = np.fromfile(
        path, np.float16, (last - first + 1) * width, offset=offset + 2 * first * width
    )
    return flat.reshape(-1, *row_shape).take(rising_index - first, 0, mode="clip")


@lru_cache(maxsize=2**16)
def _layout(path: Path) -> tuple[int, tuple[int, ...]]:
    stored = np.load(path, mmap_mode="r")
    return stored.offset, stored.shape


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
