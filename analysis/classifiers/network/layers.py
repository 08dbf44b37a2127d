"""One member of the ensemble, run by NumPy."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import MINUTE_S, FloatArray

#: The network's outputs. Laboratories label apnea differently, so it has three for that: as
#: Apnea-ECG does, as a clinic's scored events do, and as HuGCDN does.
APNEA, CLINIC_APNEA, ASLEEP, HUGCDN_APNEA = OUTPUTS = range(4)
APNEA_OUTPUTS = [APNEA, CLINIC_APNEA, HUGCDN_APNEA]
#: Days at once would outgrow the processor's cache. The margin is more than the network sees.
BLOCK_S = 10 * 3600
_MARGIN_S = 30 * MINUTE_S


class Layer(NamedTuple):
    """A convolution over time. A model's card lists its layers in this form."""

    #: ``plain`` and ``residual`` are rectified, ``output`` is not; ``mean`` has no weights.
    kind: str
    width: int
    kernel: int
    stride: int = 1
    dilation: int = 1

    @property
    def padding(self) -> int:
        return self.dilation * (self.kernel - self.stride) // 2


def tamed(channels: FloatArray) -> FloatArray:
    """The inverse hyperbolic sine, which shrinks outliers and leaves ordinary values as they are.

    Written out, it takes an eighth of the time of NumPy's own.
    """
    size = np.abs(channels)
    size += np.sqrt(size * size + 1)
    return np.copysign(np.log(size, out=size), channels, out=size)


def run_members(
    layers: Sequence[Layer],
    arrays: Mapping[str, np.ndarray],
    members: Sequence[int],
    channels: FloatArray,
) -> FloatArray:
    """From ``[second, channel]`` to the members' mean log-odds, ``[output, minute]``."""
    blocks = []
    for start in range(0, len(channels), BLOCK_S):
        first = max(start - _MARGIN_S, 0)
        taps = _taps(tamed(channels[first : start + BLOCK_S + _MARGIN_S]), layers[0])
        odds = np.mean([_run_member(layers, arrays, m, taps) for m in members], 0, dtype=float)
        blocks.append(odds[(start - first) // MINUTE_S :][: BLOCK_S // MINUTE_S])
    return np.vstack(blocks).T


def _run_member(
    layers: Sequence[Layer], arrays: Mapping[str, np.ndarray], member: int, first_taps: FloatArray
) -> FloatArray:
    values = first_taps
    for index, layer in enumerate(layers):
        if layer.kind == "mean":
            values = values.reshape(-1, layer.stride, layer.width).mean(axis=1)
            continue
        # Stored as [tap, channel in, channel out].
        weights = arrays[f"{member}.{index}.weights"].astype(np.float32).reshape(-1, layer.width)
        result = (_taps(values, layer) if index else first_taps) @ weights
        result += arrays[f"{member}.{index}.bias"]
        if layer.kind != "output":
            np.maximum(result, 0, out=result)
        if layer.kind == "residual":
            result += values
        values = result
    return values


def _taps(values: FloatArray, layer: Layer) -> FloatArray:
    """A row for each step of the layer, with all the values that it reads."""
    padded = np.zeros((len(values) + 2 * layer.padding, values.shape[1]), dtype=values.dtype)
    padded[layer.padding :][: len(values)] = values
    windows = sliding_window_view(padded, (layer.kernel - 1) * layer.dilation + 1, axis=0)
    chosen = windows[:: layer.stride, :, :: layer.dilation]
    return np.ascontiguousarray(chosen.transpose(0, 2, 1)).reshape(len(chosen), -1)
