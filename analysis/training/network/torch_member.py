"""Training one member with PyTorch, and handing its weights to NumPy."""

import math
from collections.abc import Sequence

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from analysis.classifiers.network.layers import APNEA_OUTPUTS, ASLEEP, OUTPUTS, Layer, tamed
from analysis.features.channels import columns
from analysis.training.network.crops import EVENT_STEP_S, draw_batch
from analysis.training.network.examples import Example

_BATCH_SIZE = 32
_LEARNING_RATE = 4e-3
_WEIGHT_DECAY = 0.05
_DROPOUT = 0.1
_SLEEP_WEIGHT = 0.5
_EVENT_END_WEIGHT = 2.0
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


class _Member(nn.Module):
    """The layers, and a branch for the ends of events, which only training uses."""

    def __init__(self, channel_count: int, layers: Sequence[Layer]) -> None:
        super().__init__()
        widths = [channel_count, *(layer.width for layer in layers)]
        # The first, narrow layers have nothing to spare.
        self.blocks = nn.ModuleList(
            _Block(inputs, layer, _DROPOUT if inputs > layers[0].width else 0)
            for inputs, layer in zip(widths, layers, strict=False)
        )
        self.fine_count = [layer.kind for layer in layers].index("mean")
        step_s = math.prod(layer.stride for layer in layers[: self.fine_count])
        self.event_ends = nn.Conv2d(widths[self.fine_count], step_s // EVENT_STEP_S, 1)

    def forward(self, inputs: np.ndarray) -> tuple[torch.Tensor, torch.Tensor]:
        """From ``[crop, second, channel]`` to the log-odds of a batch's two kinds of target."""
        values = torch.from_numpy(tamed(inputs)).permute(0, 2, 1)[:, :, None]
        values = values.contiguous(memory_format=torch.channels_last)
        for block in self.blocks[: self.fine_count]:
            values = block(values)
        ends = self.event_ends(values)[:, :, 0].transpose(1, 2).flatten(1)
        for block in self.blocks[self.fine_count :]:
            values = block(values)
        return values[:, :, 0], ends


def _losses(odds: torch.Tensor, labels: np.ndarray) -> torch.Tensor:
    """0 where there is no label."""
    targets = torch.from_numpy(labels)
    return ~targets.isnan() * functional.binary_cross_entropy_with_logits(
        odds.float(), targets.nan_to_num(), reduction="none"
    )


def _minute_losses(odds: torch.Tensor, labels: np.ndarray) -> torch.Tensor:
    """A laboratory's labels teach its own output and, as much, the mean that clinicians get."""
    pooled = odds.clone()
    pooled[:, APNEA_OUTPUTS] = odds[:, APNEA_OUTPUTS].mean(dim=1, keepdim=True)
    return (_losses(odds, labels) + _losses(pooled, labels)) / 2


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
    channel_count = len(columns(groups, *groups))
    network = _Member(channel_count, layers).to(memory_format=torch.channels_last)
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
        batch = draw_batch(examples, groups, _BATCH_SIZE, random)
        with torch.autocast("cpu", enabled=has_bfloat16):
            odds, end_odds = network(batch.inputs)
        loss = (_minute_losses(odds, batch.targets) * output_weights).sum(dim=1).mean()
        loss = loss + _EVENT_END_WEIGHT * _losses(end_odds, batch.event_ends).mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()

    network.eval()
    probe = random.normal(size=(_CHECK_MINUTES * 60, channel_count)).astype(np.float16)
    with torch.no_grad():
        output = network(probe[None].astype(np.float32))[0][0]
    arrays = {f"{number}.check.input": probe.T, f"{number}.check.output": output.numpy()}
    for index, block in enumerate(network.blocks):
        if block.layer.kind != "mean":
            convolution = block.folded()
            arrays[f"{number}.{index}.weights"] = (
                convolution.weight.detach().numpy()[:, :, 0].T.astype(np.float16)
            )
            arrays[f"{number}.{index}.bias"] = convolution.bias.detach().numpy()
    return arrays
