"""The ensemble's members: which there are, and each trained once and kept on disk."""

import hashlib
import math
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from analysis.classifiers.network.layers import OUTPUTS, Layer
from analysis.training.network.examples import Example

# Steps of 5 s, then 10 s, then 30 s, then a minute; it sees about 20 minutes in all.
LAYERS = (
    Layer("plain", 32, 11, stride=5),
    *(Layer("residual", 32, 3, dilation=dilation) for dilation in (1, 2)),
    Layer("plain", 48, 4, stride=2),
    *(Layer("residual", 48, 3, dilation=dilation) for dilation in (1, 2, 4)),
    Layer("mean", 48, 3, stride=3),
    Layer("plain", 48, 3),
    *(Layer("residual", 48, 3, dilation=dilation) for dilation in (1, 2, 4, 8)),
    Layer("output", len(OUTPUTS), 2, stride=2),
)


def plan_members(folds: Sequence[int], members_per_fold: int, steps: int) -> list[dict[str, Any]]:
    """A mix of long and short training beats either: a fold's first member takes all the steps,
    and its second half. Clinicians run those that leave out no fold, so there are twice as many."""
    left_out: Sequence[int | None] = [None, None, *folds] if len(folds) > 1 else [None]
    return [
        {"number": number, "left_out_fold": fold, "steps": math.ceil(steps / (rank + 1))}
        for number, (rank, fold) in enumerate(product(range(members_per_fold), left_out))
    ]


def trained_member(
    member: dict[str, Any], examples: Sequence[Example], groups: Sequence[str], cache: Path
) -> dict[str, np.ndarray]:
    def train(own: Sequence[Example]) -> dict[str, np.ndarray]:
        from analysis.training.network.torch_member import train_member

        return train_member(own, groups, LAYERS, member["number"], member["steps"])

    return cached_member(member, LAYERS, examples, cache, train)


def cached_member(
    member: dict[str, Any],
    origin: object,
    examples: Sequence[Example],
    cache: Path,
    train: Callable[[Sequence[Example]], dict[str, np.ndarray]],
) -> dict[str, np.ndarray]:
    """From the cache, if an earlier run from that origin, on the same nights, got that far."""
    own = [example for example in examples if example.fold != member["left_out_fold"]]
    digest = hashlib.sha256(repr((member, origin)).encode())
    for example in own:
        digest.update(repr((example.weight, example.versions)).encode() + example.targets.tobytes())
    path = cache / f"member-{digest.hexdigest()[:24]}.npz"
    if not path.exists():
        arrays = train(own)
        with path.with_suffix(".part").open("wb") as draft:
            np.savez(draft, allow_pickle=False, **arrays)
        path.with_suffix(".part").replace(path)
    with np.load(path, allow_pickle=False) as stored:
        return dict(stored)
