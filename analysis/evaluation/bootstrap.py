"""Intervals from resampling people."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import numpy as np

from analysis.evaluation.markdown import figure

Item = TypeVar("Item")

_RESAMPLES = 500


def with_interval(
    items: Sequence[Item],
    people: Sequence[Hashable],
    statistic: Callable[[list[Item]], float],
    pattern: str,
) -> str:
    """The statistic and its 95% interval, as "value (low–high)". A person's items go together."""
    value = statistic(list(items))
    if len(set(people)) < 2 or np.isnan(value):
        return figure(value, pattern)
    low, high = (figure(end, pattern).rstrip("%") for end in interval(items, people, statistic))
    return f"{figure(value, pattern)} ({low}–{high})"


def interval(
    items: Sequence[Item], people: Sequence[Hashable], statistic: Callable[[list[Item]], float]
) -> tuple[float, float]:
    by_person = defaultdict(list)
    for item, person in zip(items, people, strict=True):
        by_person[person].append(item)
    groups = list(by_person.values())
    draws = np.random.default_rng(0).integers(len(groups), size=(_RESAMPLES, len(groups)))
    values = [statistic([item for index in draw for item in groups[index]]) for draw in draws]
    low, high = np.nanpercentile(values, (2.5, 97.5))
    return float(low), float(high)
