"""Which of a card's members read a night."""

from collections.abc import Sequence
from typing import Any


def members_for(members: Sequence[dict[str, Any]], signals: str | None) -> list[dict[str, Any]]:
    """``signals`` is a calibration's key, such as ``beats+edr``, or None for sleep.

    A continued model has members that were taught only some sets of signals, which they list.
    Everything else is read by the members that list none.

    Members that left out a fold are kept to calibrate and to measure those that saw every night.
    They read a clinician's night only in a model that has no others.
    """
    taught = [member for member in members if signals in member.get("signals", ())]
    able = taught or [member for member in members if "signals" not in member]
    return [member for member in able if member["left_out_fold"] is None] or able
