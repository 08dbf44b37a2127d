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
    by_person = defaultdict(list)
    for item, person in zip(items, people, strict=True):
        by_person[person].append(item)
    groups, value = list(by_person.values()), statistic(list(items))
    if len(groups) < 2 or np.isnan(value):
        return figure(value, pattern)
    draws = np.random.default_rng(0).integers(len(groups), size=(_RESAMPLES, len(groups)))
    values = [statistic([item for index in draw for item in groups[index]]) for draw in draws]
    low, high = (figure(end, pattern).rstrip("%") for end in np.nanpercentile(values, (2.5, 97.5)))
    return f"{figure(value, pattern)} ({low}–{high})"
