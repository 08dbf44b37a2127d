"""Work on all cores, with a progress bar."""

import warnings
from collections.abc import Callable, Iterable
from typing import TypeVar

from joblib import Parallel, delayed
from tqdm import tqdm

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def map_parallel(
    function: Callable[[Item], Outcome], items: Iterable[Item], *, jobs: int, title: str
) -> list[Outcome]:
    """``jobs`` of -1 means every core."""
    listed = list(items)
    with warnings.catch_warnings():
        # joblib takes the import of PyTorch for a leak, and replaces the worker. Nothing is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        outcomes = Parallel(jobs, return_as="generator")(delayed(function)(item) for item in listed)
        return list(tqdm(outcomes, title, len(listed), leave=False, disable=None))
