"""The result of a night, and its JSON form."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

from analysis.arrays import FloatArray
from analysis.notes import Note
from analysis.respiration import Respiration

SCHEMA = 1

Decision = Literal["apnea", "normal", "inconclusive"]
Label = Literal["apnea", "normal", "unscored"]
Severity = Literal["none", "mild", "moderate", "severe"]

#: Why a minute is unscored, with the words that a report uses.
UNSCORED_REASONS = {
    "no-signal": "No signal",
    "poor-signal": "Poor signal",
    "irregular-rhythm": "Irregular rhythm",
    "fixed-rate": "Fixed heart rate",
    "excluded": "Excluded by the reviewer",
    "lights-on": "Outside lights-off",
}


@dataclass(frozen=True, kw_only=True)
class Minute:
    start_s: int
    label: Label
    probability: float | None
    #: A key of ``UNSCORED_REASONS``, for an unscored minute.
    unscored_reason: str | None = None
    heart_rate_bpm: float | None = None
    breaths_per_minute: float | None = None
    #: From 0 to 1.
    breathing_confidence: float | None = None
    #: From 0 to 1.
    signal_quality: float | None = None
    #: Whether a reviewer set the label.
    edited: bool = False
    #: The classifier's further outputs; see ``Prediction.evidence``. Private.
    evidence: dict[str, float | None] = field(default_factory=dict)


@dataclass(frozen=True)
class Ahi:
    """The laboratory's apnea-hypopnea index, in events an hour, with its 90% interval."""

    estimate: float | None = None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class HeartRate:
    """Beats a minute, over the one-minute means."""

    mean: float | None = None
    lowest: float | None = None
    highest: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Traces:
    """The signals behind a result, for plots. They are not part of its JSON."""

    #: Millivolts without hum and wander, NaN in gaps. None for a list of beats.
    ecg: FloatArray | None
    fs: float
    beats_s: FloatArray
    respiration: Respiration


@dataclass(frozen=True, kw_only=True)
class Result:
    decision: Decision
    #: Why the decision is what it is.
    reasons: tuple[Note, ...]
    #: What weakens the method for this patient without deciding anything.
    cautions: tuple[Note, ...] = ()
    ahi: Ahi
    severity: Severity | None
    apnea_minutes_per_hour: float | None
    duration_s: float
    #: Minutes labelled apnea or normal.
    scored_minutes: int
    #: The share of minutes with usable signal, from 0 to 1.
    usable_fraction: float
    heart_rate_bpm: HeartRate
    minutes: tuple[Minute, ...]
    #: Each repair or guess made in reading.
    notes: tuple[Note, ...] = ()
    provenance: dict[str, Any] = field(default_factory=dict)
    traces: Traces | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain JSON values. What cannot be told is None."""
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "traces"}
        for name in ("reasons", "cautions", "notes", "minutes"):
            plain[name] = [asdict(row) for row in plain[name]]
        for name in ("ahi", "heart_rate_bpm"):
            plain[name] = asdict(plain[name])
        return {"schema": SCHEMA, **plain}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Result":
        """The inverse of ``to_dict``."""
        values = dict(stored)
        schema = values.pop("schema")
        if schema != SCHEMA:
            raise ValueError(f"This result has schema {schema!r}. Upgrade Apnea Web to open it.")
        for name in ("reasons", "cautions", "notes"):
            values[name] = tuple(Note(**row) for row in values[name])
        values["minutes"] = tuple(Minute(**row) for row in values["minutes"])
        values["ahi"] = Ahi(**values["ahi"])
        values["heart_rate_bpm"] = HeartRate(**values["heart_rate_bpm"])
        return cls(**values)
