"""The result of a night, and its JSON form."""

from dataclasses import asdict, dataclass, field
from typing import Any

from analysis.arrays import FloatArray
from analysis.events import Event
from analysis.notes import Note
from analysis.recording import FileFate
from analysis.respiration import Respiration
from analysis.scoring.figures import (
    Ahi,
    Decision,
    Dropped,
    HeartRate,
    NightResult,
    OximetryFigures,
    Severity,
    Sleep,
    Window,
    reported_severity,
)
from analysis.scoring.minute import Minute
from analysis.scoring.provenance import Provenance
from analysis.scoring.reasons import Reason, withholds_ahi
from analysis.scoring.sleep import likeliest_asleep
from analysis.scoring.upgrade import FIRST_RELEASE, upgraded

SCHEMA = 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Traces:
    """The signals behind a result, for plots. They are not part of its JSON."""

    #: Millivolts without hum and wander, NaN in gaps. None without an ECG.
    ecg: FloatArray | None
    fs: float
    #: Empty for an oximeter alone, whose respiration is NaN throughout.
    beats_s: FloatArray
    respiration: Respiration
    #: Percent at 1 Hz, NaN where it is not valid. None without an oximeter.
    spo2: FloatArray | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    """What ``analyze`` makes of a night: a decision, its figures, and a label for each minute.

    ``decision`` is ``"apnea"``, ``"normal"`` or ``"inconclusive"``, and ``reasons`` says why.
    ``ahi`` holds the estimate and its 90% interval, in events an hour. Times are seconds from the
    recording's start. Whatever cannot be told is None. docs/interfaces.md lists every field.
    """

    decision: Decision
    #: Why the decision is what it is.
    reasons: tuple[Reason, ...]
    #: What weakens the method for this patient without deciding anything.
    cautions: tuple[Note, ...] = ()
    #: Empty where the method does not apply.
    ahi: Ahi
    severity: Severity | None
    apnea_minutes_per_hour: float | None
    duration_s: float
    #: Minutes labelled apnea or normal.
    scored_minutes: int
    #: The share of the night that has usable signal, from 0 to 1.
    usable_fraction: float
    heart_rate_bpm: HeartRate
    #: What the model read: ``beats``, ``spo2`` and ``edr``.
    signals_used: tuple[str, ...] = ("beats",)
    sleep: Sleep = field(default_factory=lambda: Sleep(None, ()))
    oximetry: OximetryFigures | None = None
    #: Each night of a Holter that holds several; the figures above pool them. Otherwise empty.
    nights: tuple[NightResult, ...] = ()
    dropped: Dropped | None = None
    minutes: tuple[Minute, ...]
    #: Of the whole recording, in order of their starts.
    events: tuple[Event, ...] = ()
    #: Those that a reviewer dismissed, or excluded with their minutes. They count for nothing.
    dismissed_events: tuple[Event, ...] = ()
    #: What became of each file that was given.
    files: tuple[FileFate, ...] = ()
    #: The names of those that, a reviewer says, do not belong to this night.
    foreign_files: tuple[str, ...] = ()
    #: Each repair or guess made in reading.
    notes: tuple[Note, ...] = ()
    provenance: Provenance = field(default_factory=Provenance)
    traces: Traces | None = field(default=None, repr=False, compare=False)
    #: The estimate, also where the method does not apply. Private: show it to nobody.
    unchecked_ahi: Ahi = field(default_factory=Ahi, repr=False, compare=False)

    def __post_init__(self) -> None:
        # Released programs may give the provenance as a plain dictionary.
        object.__setattr__(self, "provenance", Provenance.from_dict(self.provenance))

    @property
    def has_heart(self) -> bool:
        """False for an oximeter alone."""
        return "beats" in self.signals_used

    def to_dict(self) -> dict[str, Any]:
        """The result as plain JSON values, in the form that docs/interfaces.md describes."""
        # Release 0.1.0 gave an AHI even where the method does not apply, and programs have read it.
        ahi = self.unchecked_ahi if self.provenance.version == FIRST_RELEASE else self.ahi
        windows = [asdict(window) for window in self.sleep.windows]
        return {
            "schema": SCHEMA,
            "decision": self.decision,
            "reasons": [asdict(reason) for reason in self.reasons],
            "cautions": [asdict(caution) for caution in self.cautions],
            "ahi": asdict(ahi),
            "severity": self.severity or reported_severity(ahi, self.decision),
            "apnea_minutes_per_hour": self.apnea_minutes_per_hour,
            "duration_s": self.duration_s,
            "scored_minutes": self.scored_minutes,
            "usable_fraction": self.usable_fraction,
            "heart_rate_bpm": asdict(self.heart_rate_bpm),
            "signals_used": list(self.signals_used),
            "sleep": {"minutes": self.sleep.minutes, "windows": windows},
            "oximetry": asdict(self.oximetry) if self.oximetry else None,
            "nights": [night.to_dict() for night in self.nights],
            "dropped": asdict(self.dropped) if self.dropped else None,
            "minutes": [minute.to_dict() for minute in self.minutes],
            "events": [dict(vars(event)) for event in self.events],
            "dismissed_events": [dict(vars(event)) for event in self.dismissed_events],
            "files": [file.to_dict() for file in self.files],
            "foreign_files": list(self.foreign_files),
            "notes": [asdict(note) for note in self.notes],
            "provenance": self.provenance.to_dict(),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Result":
        """Open what ``to_dict`` gave, in this release or an earlier one. Further keys are ignored.

        Raises ValueError for a result of a later schema.
        """
        if (schema := stored["schema"]) != SCHEMA:
            raise ValueError(f"This result has schema {schema!r}. Upgrade Apnea Web to open it.")
        stored = upgraded(stored)
        reasons = tuple(Reason(**row) for row in stored["reasons"])
        ahi, sleep, oximetry = Ahi(**stored["ahi"]), stored["sleep"], stored["oximetry"]
        return cls(
            decision=stored["decision"],
            reasons=reasons,
            cautions=tuple(Note(**row) for row in stored["cautions"]),
            ahi=Ahi() if withholds_ahi(reasons) else ahi,
            unchecked_ahi=ahi,
            severity=None if withholds_ahi(reasons) else stored["severity"],
            apnea_minutes_per_hour=stored["apnea_minutes_per_hour"],
            duration_s=stored["duration_s"],
            scored_minutes=stored["scored_minutes"],
            usable_fraction=stored["usable_fraction"],
            heart_rate_bpm=HeartRate(**stored["heart_rate_bpm"]),
            signals_used=tuple(stored["signals_used"]),
            sleep=Sleep(sleep["minutes"], tuple(Window(**row) for row in sleep["windows"])),
            oximetry=OximetryFigures(**oximetry) if oximetry else None,
            nights=tuple(NightResult.from_dict(row) for row in stored["nights"]),
            dropped=Dropped(**stored["dropped"]) if stored["dropped"] else None,
            minutes=tuple(Minute.from_dict(row) for row in stored["minutes"]),
            events=tuple(Event(**row) for row in stored["events"]),
            dismissed_events=tuple(Event(**row) for row in stored["dismissed_events"]),
            files=tuple(FileFate.from_dict(row) for row in stored["files"]),
            foreign_files=tuple(stored["foreign_files"]),
            notes=tuple(Note(**row) for row in stored["notes"]),
            provenance=Provenance.from_dict(stored["provenance"]),
        )


def drawn_asleep(result: Result) -> list[bool | None]:
    """For a plot, whether each minute is asleep. The scored ones add up to ``sleep.minutes``."""
    if result.sleep.minutes is None:
        return [None] * len(result.minutes)
    return likeliest_asleep(result.minutes, result.sleep.minutes)
