"""Training one member with PyTorch, and handing its weights to NumPy."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from analysis.classifiers.network.layers import ASLEEP, Layer
from analysis.evaluation.default.crops import CROP_MINUTES, Example, draw_batch

_BATCH_SIZE = 32
_LEARNING_RATE = 4e-3
_WEIGHT_DECAY = 0.05
_DROPOUT = 0.1
_SLEEP_WEIGHT = 0.3
_CHECK_MINUTES = 6


class _Block(nn.Module):
    def __init__(self, inputs: int, layer: Layer, dropout: float) -> None:
        super().__init__()
        self.layer, self.dropout = layer, dropout
        if layer.kind != "mean":
            is_output = layer.kind == "output"
            shape = (layer.kernel, layer.stride, layer.padding, layer.dilation)
            self.convolution = nn.Conv1d(inputs, layer.width, *shape, bias=is_output)
            self.norm = None if is_output else nn.BatchNorm1d(layer.width)

    def forward(self, values: torch.Tensor) -> torch.Tensor:
        if self.layer.kind == "mean":
            return functional.avg_pool1d(values, self.layer.stride)
        if self.norm is None:
            return self.convolution(functional.dropout(values, self.dropout, self.training))
        result = functional.relu(self.norm(self.convolution(values)))
        if self.layer.kind == "plain":
            return result
        return values + functional.dropout1d(result, self.dropout, self.training)

    def folded(self) -> nn.Conv1d:
        """The convolution with its normalisation worked in."""
        convolution = self.convolution
        if self.norm is not None:
            convolution = nn.utils.fuse_conv_bn_eval(convolution, self.norm)
        return convolution


def train_member(
    examples: Sequence[Example], layers: Sequence[Layer], number: int, steps: int
) -> dict[str, np.ndarray]:
    """The member's arrays, with one input and PyTorch's output for it, to check NumPy against."""
    torch.set_num_threads(1)
    torch.manual_seed(number)
    random = np.random.default_rng(number)
    widths = [len(examples[0].versions[0]), *(layer.width for layer in layers)]
    # The first, narrow layers have nothing to spare.
    blocks = [
        _Block(inputs, layer, _DROPOUT if inputs > layers[0].width else 0)
        for inputs, layer in zip(widths, layers, strict=False)
    ]
    network = nn.Sequential(*blocks)
    optimiser = torch.optim.AdamW(
        network.parameters(), _LEARNING_RATE, weight_decay=_WEIGHT_DECAY, fused=True
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=steps, pct_start=0.15
    )
    output_weights = torch.ones(3, 1)
    output_weights[ASLEEP] = _SLEEP_WEIGHT
    # Elsewhere bfloat16 is emulated, and far slower.
    has_bfloat16 = torch.backends.cpu.get_cpu_capability() == "AVX512"
    for _ in range(steps):
        inputs, targets = map(torch.from_numpy, draw_batch(examples, _BATCH_SIZE, random))
        with torch.autocast("cpu", enabled=has_bfloat16):
            odds = network(torch.asinh(inputs))
        losses = functional.binary_cross_entropy_with_logits(
            odds.float(), targets.nan_to_num(), reduction="none"
        )
        loss = (losses * ~targets.isnan() * output_weights).sum() / (_BATCH_SIZE * CROP_MINUTES)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()

    network.eval()
    probe = random.normal(size=(widths[0], _CHECK_MINUTES * 60)).astype(np.float16)
    with torch.no_grad():
        output = network(torch.asinh(torch.from_numpy(probe).float())[None])[0]
    arrays = {f"{number}.check.input": probe, f"{number}.check.output": output.numpy()}
    for index, block in enumerate(blocks):
        if block.layer.kind != "mean":
            convolution = block.folded()
            arrays[f"{number}.{index}.weights"] = (
                convolution.weight.detach().numpy().T.astype(np.float16)
            )
            arrays[f"{number}.{index}.bias"] = convolution.bias.detach().numpy()
    return arrays
