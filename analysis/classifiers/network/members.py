"""Which of a card's members read a night."""

from collections.abc import Sequence
from typing import Any


def members_for(members: Sequence[dict[str, Any]], signals: str | None) -> list[dict[str, Any]]:
    """``signals`` is a calibration's key, such as ``beats+edr``, or None for sleep.

    A continued model has members that were taught only some sets of signals, which they list.
    Everything else is read by the members that list none.
    """
    taught = [member for member in members if signals in member.get("signals", ())]
    return taught or [member for member in members if "signals" not in member]
