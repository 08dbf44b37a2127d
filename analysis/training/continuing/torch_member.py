"""Continuing one member with PyTorch, from its stored weights."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from analysis.classifiers.network.layers import APNEA_OUTPUTS, Layer, tamed
from analysis.features.channels import columns
from analysis.training.network.crops import Batch, draw_batch
from analysis.training.network.examples import Example

_BATCH_SIZE = 16
#: What the member knows may only drift. The EDR's weights start from nothing, and must grow.
_LEARNING_RATE, _EDR_LEARNING_RATE = 3e-4, 2e-2
#: Without an EDR, a few nights know no better than the first model. Its word counts as much.
_LABEL_SHARE_WITHOUT_EDR = 0.5

#: Each layer's weights, as ``[channel out, channel in, 1, tap]``, and its bias.
Parameters = dict[int, tuple[torch.Tensor, torch.Tensor]]


def continue_member(
    arrays: Mapping[str, np.ndarray],
    settings: Mapping[str, Any],
    member: Mapping[str, Any],
    examples: Sequence[Example],
) -> dict[str, np.ndarray]:
    """The arrays of ``member``, which starts as a copy of the one that it ``continues``."""
    torch.set_num_threads(1)
    number, groups = member["number"], settings["groups"]
    random = np.random.default_rng(number)
    layers = [Layer(*layer) for layer in settings["layers"]]
    outputs = [output for output in APNEA_OUTPUTS if output in settings["trained_outputs"]]
    teacher, student = (_parameters(arrays, member["continues"], layers) for _ in range(2))
    is_edr = torch.zeros(len(columns(groups, *groups)), 1, 1)
    is_edr[columns(groups, "edr")] = 1
    edr_weights = torch.zeros_like(student[0][0], requires_grad=True)

    def present() -> Parameters:
        return student | {0: (student[0][0] + is_edr * edr_weights, student[0][1])}

    known = [tensor.requires_grad_() for pair in student.values() for tensor in pair]
    optimiser = torch.optim.Adam([{"params": known}, {"params": [edr_weights]}], fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, [_LEARNING_RATE, _EDR_LEARNING_RATE], total_steps=member["steps"], pct_start=0.15
    )
    for _ in range(member["steps"] if examples else 0):
        batch = draw_batch(examples, groups, _BATCH_SIZE, random)
        labels = torch.from_numpy(np.fmax.reduce(batch.targets[:, APNEA_OUTPUTS], axis=1))
        share = torch.from_numpy(_label_shares(batch, groups, member["signals"])) * ~labels.isnan()
        inputs = _as_picture(batch.inputs)
        with torch.no_grad():
            first_said = _run(layers, teacher, inputs)[:, outputs].mean(dim=1).sigmoid()
        # The laboratories' mean, since that is what labels a minute.
        odds = _run(layers, present(), inputs)[:, outputs].mean(dim=1)
        targets = torch.lerp(first_said, labels.nan_to_num(), share)
        optimiser.zero_grad()
        functional.binary_cross_entropy_with_logits(odds, targets).backward()
        optimiser.step()
        schedule.step()

    probe = arrays[f"{member['continues']}.check.input"]
    with torch.no_grad():
        output = _run(layers, present(), _as_picture(probe.T[None].astype(np.float32)))[0]
        stored = {f"{number}.check.input": probe, f"{number}.check.output": output.numpy()}
        for index, (weights, bias) in present().items():
            stored[f"{number}.{index}.weights"] = weights.numpy()[:, :, 0].T.astype(np.float16)
            stored[f"{number}.{index}.bias"] = bias.numpy()
    return stored


def _label_shares(batch: Batch, groups: Sequence[str], taught: Sequence[str]) -> np.ndarray:
    """``[crop, 1]``: how much of its target is the label. The rest is the first model's word."""
    has_edr, has_spo2, has_heart = (
        np.asarray(batch.inputs[:, ::30, columns(groups, name)].any(axis=(1, 2)))
        for name in ("edr", "spo2", "swing")
    )
    is_taught = [
        "beats" + "+spo2" * spo2 + "+edr" * edr in taught
        for spo2, edr in zip(has_spo2.tolist(), has_edr.tolist(), strict=True)
    ]
    shares = has_heart * is_taught * np.where(has_edr, 1, _LABEL_SHARE_WITHOUT_EDR)
    return shares.astype(np.float32)[:, None]


def _parameters(
    arrays: Mapping[str, np.ndarray], number: int, layers: Sequence[Layer]
) -> Parameters:
    return {
        index: (
            torch.tensor(arrays[f"{number}.{index}.weights"].T[:, :, None])
            .float()
            .contiguous(memory_format=torch.channels_last),
            torch.tensor(arrays[f"{number}.{index}.bias"]).float(),
        )
        for index, layer in enumerate(layers)
        if layer.kind != "mean"
    }


def _as_picture(inputs: np.ndarray) -> torch.Tensor:
    values = torch.from_numpy(tamed(inputs)).permute(0, 2, 1)[:, :, None]
    return values.contiguous(memory_format=torch.channels_last)


def _run(layers: Sequence[Layer], parameters: Parameters, values: torch.Tensor) -> torch.Tensor:
    """To ``[crop, output, minute]``. A stored member has its normalisation worked in."""
    for index, layer in enumerate(layers):
        if layer.kind == "mean":
            values = functional.avg_pool2d(values, (1, layer.stride))
            continue
        shape = ((1, layer.stride), (0, layer.padding), (1, layer.dilation))
        result = functional.conv2d(values, *parameters[index], *shape)
        if layer.kind != "output":
            result = functional.relu(result)
        values = values + result if layer.kind == "residual" else result
    return values[:, :, 0]
