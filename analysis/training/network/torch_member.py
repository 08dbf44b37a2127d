"""Training one member with PyTorch, and handing its weights to NumPy."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from analysis.classifiers.network.layers import ASLEEP, OUTPUTS, Layer
from analysis.features.channels import columns
from analysis.training.network.crops import CROP_MINUTES, draw_batch
from analysis.training.network.examples import Example

_BATCH_SIZE = 32
_LEARNING_RATE = 4e-3
_WEIGHT_DECAY = 0.05
_DROPOUT = 0.1
_SLEEP_WEIGHT = 0.5
_CHECK_MINUTES = 6


class _Block(nn.Module):
    """Time is a picture one row high: with channels last, that trains far quicker than Conv1d."""

    def __init__(self, inputs: int, layer: Layer, dropout: float) -> None:
        super().__init__()
        self.layer, self.dropout = layer, dropout
        if layer.kind != "mean":
            is_output = layer.kind == "output"
            shape = ((1, layer.kernel), (1, layer.stride), (0, layer.padding), (1, layer.dilation))
            self.convolution = nn.Conv2d(inputs, layer.width, *shape, bias=is_output)
            self.norm = None if is_output else nn.BatchNorm2d(layer.width)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        if self.layer.kind == "mean":
            return functional.avg_pool2d(values, (1, self.layer.stride))
        if self.norm is None:
            return self.convolution(functional.dropout(values, self.dropout, self.training))
        result = functional.relu(self.norm(self.convolution(values)), inplace=True)
        if self.layer.kind == "plain":
            return result
        return values + functional.dropout2d(result, self.dropout, self.training)

    def folded(self) -> nn.Conv2d:
        """The convolution with its normalisation worked in."""
        convolution = self.convolution
        if self.norm is not None:
            convolution = nn.utils.fuse_conv_bn_eval(convolution, self.norm)
        return convolution


def _run(network: nn.Module, inputs: np.ndarray) -> torch.Tensor:
    """``inputs`` is ``[crop, second, channel]``."""
    values = torch.from_numpy(np.arcsinh(inputs)).permute(0, 2, 1)[:, :, None]
    return network(values.contiguous(memory_format=torch.channels_last))[:, :, 0]


def train_member(
    examples: Sequence[Example],
    groups: Sequence[str],
    layers: Sequence[Layer],
    number: int,
    steps: int,
) -> dict[str, np.ndarray]:
    """The member's arrays, with one input and PyTorch's output for it, to check NumPy against."""
    torch.set_num_threads(1)
    torch.manual_seed(number)
    random = np.random.default_rng(number)
    widths = [len(columns(groups, *groups)), *(layer.width for layer in layers)]
    # The first, narrow layers have nothing to spare.
    blocks = [
        _Block(inputs, layer, _DROPOUT if inputs > layers[0].width else 0)
        for inputs, layer in zip(widths, layers, strict=False)
    ]
    network = nn.Sequential(*blocks).to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(
        network.parameters(), _LEARNING_RATE, weight_decay=_WEIGHT_DECAY, fused=True
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=steps, pct_start=0.15
    )
    output_weights = torch.ones(len(OUTPUTS), 1)
    output_weights[ASLEEP] = _SLEEP_WEIGHT
    # Elsewhere bfloat16 is emulated, and far slower.
    has_bfloat16 = torch.backends.cpu.get_cpu_capability() == "AVX512"
    for _ in range(steps):
        inputs, labels = draw_batch(examples, groups, _BATCH_SIZE, random)
        targets = torch.from_numpy(labels)
        with torch.autocast("cpu", enabled=has_bfloat16):
            odds = _run(network, inputs)
        losses = functional.binary_cross_entropy_with_logits(
            odds.float(), targets.nan_to_num(), reduction="none"
        )
        loss = (losses * ~targets.isnan() * output_weights).sum() / (_BATCH_SIZE * CROP_MINUTES)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()

    network.eval()
    probe = random.normal(size=(_CHECK_MINUTES * 60, widths[0])).astype(np.float16)
    with torch.no_grad():
        output = _run(network, probe[None].astype(np.float32))[0]
    arrays = {f"{number}.check.input": probe.T, f"{number}.check.output": output.numpy()}
    for index, block in enumerate(blocks):
        if block.layer.kind != "mean":
            convolution = block.folded()
            arrays[f"{number}.{index}.weights"] = (
                convolution.weight.detach().numpy()[:, :, 0].T.astype(np.float16)
            )
            arrays[f"{number}.{index}.bias"] = convolution.bias.detach().numpy()
    return arrays
