"""Markdown tables."""

import math
from collections.abc import Iterable, Sequence


def markdown_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def figure(value: float | None, pattern: str) -> str:
    """``pattern`` is a format such as ``.1%``. What is unknown becomes a dash."""
    return "–" if value is None or math.isnan(value) else format(value, pattern)
