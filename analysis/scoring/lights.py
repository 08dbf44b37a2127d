"""Which minutes count: those between lights-off and lights-on."""

from collections.abc import Sequence

from analysis.arrays import MINUTE_S
from analysis.scoring.figures import Window
from analysis.scoring.review import Review


def reviewed_windows(
    proposed: Sequence[Window], review: Review, minute_count: int
) -> tuple[Window, ...]:
    """The reviewer's times win. Where only one is set, the nearest night gives the other."""
    off, on = review.lights_off_minute, review.lights_on_minute
    if off is None and on is None:
        return tuple(proposed)
    last_s = minute_count * MINUTE_S
    start_s = 0 if off is None else off * MINUTE_S
    end_s = last_s if on is None else min(on * MINUTE_S, last_s)
    if off is None:
        start_s = max((w.start_s for w in proposed if w.start_s < end_s), default=0)
    if on is None:
        end_s = min((w.end_s for w in proposed if w.end_s > start_s), default=last_s)
    return (Window(start_s, end_s),)


def is_within(time_s: float, windows: Sequence[Window]) -> bool:
    return any(window.start_s <= time_s < window.end_s for window in windows)
