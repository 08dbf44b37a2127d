"""Bounds on what is read. Each can be set by ``APNEA_MAX_`` and its name in capitals."""

import math
import os
from dataclasses import dataclass, fields
from pathlib import Path

from analysis.recording.errors import LimitError, RecordingError

_FASTEST_BPM = 200


@dataclass(frozen=True)
class Limits:
    upload_bytes: int = 4 * 2**30
    hours: int = 96
    signals: int = 512
    rate_hz: int = 10_000
    #: Unpacked.
    zip_bytes: int = 4 * 2**30
    zip_members: int = 1000
    #: Rows times columns of a text file: 96 hours of four columns at 250 Hz.
    text_values: int = 350_000_000
    #: What the server gives the process that reads one upload. Two run at once.
    reading_bytes: int = 1536 * 2**20
    reading_seconds: int = 300

    @classmethod
    def from_environment(cls) -> "Limits":
        chosen = {}
        for limit in fields(cls):
            variable = f"APNEA_MAX_{limit.name.upper()}"
            if text := os.environ.get(variable, "").strip():
                if not text.isdecimal() or int(text) == 0:
                    raise RecordingError(
                        f"{variable} must be a whole number above 0, not {text!r}."
                    )
                chosen[limit.name] = int(text)
        return cls(**chosen)


def check_limit(name: str, value: float, subject: str, unit: str) -> None:
    limit = getattr(Limits.from_environment(), name)
    if not math.isfinite(value) or value > limit:
        raise LimitError(
            f"{subject} {value:,.10g} {unit}, over the limit of {limit:,}. If that is right, "
            f"export less, or ask your administrator to raise APNEA_MAX_{name.upper()}."
        )


def check_size(path: Path, most_bytes: int, kind: str) -> None:
    """For a format that is read whole."""
    if path.stat().st_size > most_bytes:
        raise LimitError(
            f"The {kind} file has over {most_bytes // 2**20:,} MB, more than is read of that "
            "format. Export one night alone, or export it as EDF or CSV."
        )


def check_duration(duration_s: float) -> None:
    check_limit("hours", round(duration_s / 3600, 3), "The recording spans", "hours")


def check_signal_count(count: int) -> None:
    check_limit("signals", count, "The header declares", "signals")


def check_interval_count(count: int) -> None:
    """Lets a reader stop before it has more beats than the longest recording can hold."""
    hours = Limits.from_environment().hours
    if count > hours * 60 * _FASTEST_BPM:
        raise LimitError(
            f"The file holds over {hours * 60 * _FASTEST_BPM:,} intervals, more than {hours} hours "
            "of any heart. Export one night alone."
        )


def check_structure(value: int, most: int, what: str) -> None:
    """For a fixed bound that no device's export comes near, such as a depth of nesting."""
    if value > most:
        raise LimitError(
            f"The file has over {most:,} {what}, more than is read here. Export one night alone, "
            "as EDF or as CSV with one row for each sample."
        )
