"""The result of a night, and its JSON form."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

from analysis.arrays import FloatArray
from analysis.events import Event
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
    "fast-rate": "Very fast heart rate",
    "excluded": "Excluded by the reviewer",
    "lights-on": "Outside lights-off",
}


@dataclass(frozen=True, kw_only=True, slots=True)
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
    #: The estimated probability of sleep.
    asleep: float | None = None
    #: Percent, over the minute's valid seconds.
    spo2_mean: float | None = None
    spo2_lowest: float | None = None
    #: Whether a reviewer changed the label.
    edited: bool = False
    #: Outside the lights: its label, or why it was unscored, for when they are moved. Private.
    if_counted: str | None = None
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


@dataclass(frozen=True)
class Window:
    """One night, from lights-off to lights-on, in seconds from the recording's start."""

    start_s: int
    end_s: int


@dataclass(frozen=True)
class Sleep:
    """Estimated from the heart, not staged from an EEG."""

    #: Asleep within the windows; None if too little of the night shows it.
    minutes: int | None
    #: What counts: the reviewer's lights, else each night found in a Holter, else everything.
    windows: tuple[Window, ...]


@dataclass(frozen=True, kw_only=True)
class OximetryFigures:
    """Between lights-off and lights-on."""

    #: Falls of at least 3 and 4 points, per hour of valid signal.
    odi_3: float
    odi_4: float
    mean: float
    lowest: float
    minutes_below_90: float
    valid_minutes: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Traces:
    """The signals behind a result, for plots. They are not part of its JSON."""

    #: Millivolts without hum and wander, NaN in gaps. None for a list of beats.
    ecg: FloatArray | None
    fs: float
    beats_s: FloatArray
    respiration: Respiration
    #: Percent at 1 Hz, NaN where it is not valid. None without an oximeter.
    spo2: FloatArray | None = None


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
    #: What the model read: ``beats``, ``spo2`` and ``edr``.
    signals_used: tuple[str, ...] = ("beats",)
    sleep: Sleep | None = None
    oximetry: OximetryFigures | None = None
    minutes: tuple[Minute, ...]
    #: Of the whole recording, in order of their starts.
    events: tuple[Event, ...] = ()
    #: Each repair or guess made in reading.
    notes: tuple[Note, ...] = ()
    provenance: dict[str, Any] = field(default_factory=dict)
    traces: Traces | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain JSON values. What cannot be told is None."""
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "traces"}
        for name in ("reasons", "cautions", "notes", "minutes", "events"):
            plain[name] = [asdict(row) for row in plain[name]]
        for name in ("ahi", "heart_rate_bpm", "sleep", "oximetry"):
            plain[name] = asdict(plain[name]) if plain[name] else None
        if self.sleep:
            plain["sleep"]["windows"] = list(plain["sleep"]["windows"])
        plain["signals_used"] = list(self.signals_used)
        return {"schema": SCHEMA, **plain}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Result":
        """The inverse of ``to_dict``."""
        schema = stored["schema"]
        # An export has further keys, such as the conclusion.
        values = {f.name: stored[f.name] for f in fields(cls) if f.name in stored}
        if schema != SCHEMA:
            raise ValueError(f"This result has schema {schema!r}. Upgrade Apnea Web to open it.")
        for name in ("reasons", "cautions", "notes"):
            values[name] = tuple(Note(**row) for row in values[name])
        values["minutes"] = tuple(Minute(**row) for row in values["minutes"])
        values["ahi"] = Ahi(**values["ahi"])
        values["heart_rate_bpm"] = HeartRate(**values["heart_rate_bpm"])
        values["events"] = tuple(Event(**row) for row in values.get("events", ()))
        values["signals_used"] = tuple(values.get("signals_used", cls.signals_used))
        if sleep := values.get("sleep"):
            values["sleep"] = Sleep(sleep["minutes"], tuple(Window(**w) for w in sleep["windows"]))
        if oximetry := values.get("oximetry"):
            values["oximetry"] = OximetryFigures(**oximetry)
        return cls(**values)
