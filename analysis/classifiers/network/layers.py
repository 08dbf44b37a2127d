"""One member of the ensemble, run by NumPy."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analysis.arrays import MINUTE_S, FloatArray

#: The network's outputs: apnea as Apnea-ECG labels it, apnea as sleep clinics do, and sleep.
APNEA, CLINIC_APNEA, ASLEEP = range(3)
#: Days at once would outgrow the processor's cache. The margin is more than the network sees.
BLOCK_S = 10 * 3600
_MARGIN_S = 20 * MINUTE_S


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


def run_member(
    layers: Sequence[Layer], arrays: Mapping[str, np.ndarray], member: int, channels: FloatArray
) -> FloatArray:
    """From ``[channel, second]`` to log-odds ``[output, minute]``."""
    blocks = []
    for start in range(0, channels.shape[1], BLOCK_S):
        first = max(start - _MARGIN_S, 0)
        odds = _run_block(layers, arrays, member, channels[:, first : start + BLOCK_S + _MARGIN_S])
        blocks.append(odds[:, (start - first) // MINUTE_S :][:, : BLOCK_S // MINUTE_S])
    return np.hstack(blocks)


def _run_block(
    layers: Sequence[Layer], arrays: Mapping[str, np.ndarray], member: int, channels: FloatArray
) -> FloatArray:
    # Tames outliers, and leaves ordinary values as they are.
    values = np.arcsinh(channels.T)
    for index, layer in enumerate(layers):
        if layer.kind == "mean":
            values = values.reshape(-1, layer.stride, layer.width).mean(axis=1)
            continue
        weights = arrays[f"{member}.{index}.weights"].astype(np.float32)
        result = _convolve(values, weights, layer)
        result += arrays[f"{member}.{index}.bias"]
        if layer.kind != "output":
            np.maximum(result, 0, out=result)
        values = values + result if layer.kind == "residual" else result
    return values.T


def _convolve(values: FloatArray, weights: FloatArray, layer: Layer) -> FloatArray:
    """``weights`` is ``[tap, channel in, channel out]``."""
    padded = np.pad(values, ((layer.padding, layer.padding), (0, 0)))
    starts = range(0, layer.kernel * layer.dilation, layer.dilation)
    taps = [padded[start : start + len(values) : layer.stride] for start in starts]
    return np.hstack(taps) @ weights.reshape(-1, layer.width)
