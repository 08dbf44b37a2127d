"""What a result was made from. Scoring reads it too: the conditions and the calibrations."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date, time
from typing import Any

from analysis.notes import Note
from analysis.scoring.calibration import Calibration
from analysis.version import __version__

#: The version of the rules, for programs that read a result. Raise it in any release that changes
#: what scoring makes of the same minutes.
RULES = 3


@dataclass(frozen=True, kw_only=True)
class Input:
    """The recording, without anything that names the patient."""

    sha256: str | None = None
    #: For display only.
    format: str = "array"
    channel: str | None = None
    fs: float = 1.0
    has_ecg: bool = False
    #: Whether an oximeter was recorded, however little of it is valid.
    has_spo2: bool = False
    simulated: bool = False
    date_in_file: date | None = None
    time_in_file: time | None = None
    #: Set by a reviewer, where the device's clock was wrong or absent.
    corrected_date: date | None = None
    corrected_time: time | None = None
    #: What the file says of the patient: keys of ``CONDITIONS``.
    conditions: frozenset[str] = frozenset()
    #: What about the device weakens the method.
    cautions: tuple[Note, ...] = ()

    @property
    def start_date(self) -> date | None:
        return self.corrected_date or self.date_in_file

    @property
    def start_time(self) -> time | None:
        return self.corrected_time or self.time_in_file

    def to_dict(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name) for name in _PLAIN_INPUT_FIELDS},
            "start_date": _iso(self.start_date),
            "start_time": _iso(self.start_time),
            "conditions": sorted(self.conditions),
            "cautions": [asdict(caution) for caution in self.cautions],
            **({"start_date_in_file": _iso(self.date_in_file)} if self.corrected_date else {}),
            **({"start_time_in_file": _iso(self.time_in_file)} if self.corrected_time else {}),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Input":
        values = {name: stored[name] for name in _PLAIN_INPUT_FIELDS if name in stored}
        for part, parse in (("date", date.fromisoformat), ("time", time.fromisoformat)):
            in_file = stored.get(f"start_{part}")
            if f"start_{part}_in_file" in stored:
                values[f"corrected_{part}"] = parse(stored[f"start_{part}"])
                in_file = stored[f"start_{part}_in_file"]
            values[f"{part}_in_file"] = parse(in_file) if in_file else None
        return cls(
            **values,
            conditions=frozenset(stored.get("conditions", ())),
            cautions=tuple(Note(**row) for row in stored.get("cautions", ())),
        )


_PLAIN_INPUT_FIELDS = ("sha256", "format", "channel", "fs", "has_ecg", "has_spo2", "simulated")


@dataclass(frozen=True, kw_only=True)
class ModelSummary:
    """The part of a model's card that a report quotes; see ``Card``."""

    name: str = "default"
    title: str = ""
    method: str = "default"
    sha256: str | None = None
    summary: list[str] = field(default_factory=list)
    scores: dict[str, dict[str, float | None]] = field(default_factory=dict)
    unseen: str = "nights"
    outcomes: dict[str, dict[str, dict[str, int]]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Provenance(dict[str, Any]):
    """It is also the dictionary of its JSON, as released: ``provenance["model"]["name"]``."""

    #: Of the release that analysed the night.
    version: str = __version__
    input: Input = field(default_factory=Input)
    #: The method of each stage, by the arguments of ``analyze``.
    settings: dict[str, str] = field(default_factory=dict)
    model: ModelSummary = field(default_factory=ModelSummary)
    #: The version of the rules that scored the result.
    rules: int = RULES
    #: One for each reading that the minutes hold, by its signals, such as ``beats+spo2``.
    calibrations: dict[str, Calibration | None] = field(default_factory=lambda: {"beats": None})
    #: The key of the reading that scoring chose.
    labelled_from: str = "beats"
    #: Whether that is the heart's, although the SpO2 was read too.
    heart_preferred: bool = False

    def __post_init__(self) -> None:
        self.update(self.to_dict())

    @property
    def calibration(self) -> Calibration | None:
        """That of the chosen reading."""
        return self.calibrations.get(self.labelled_from)

    def with_start(self, day: date | None, clock: time | None) -> "Provenance":
        """With a reviewer's corrections of the start. None leaves that part as the file has it."""
        return replace(self, input=replace(self.input, corrected_date=day, corrected_time=clock))

    def to_dict(self) -> dict[str, Any]:
        calibrations = {name: each and asdict(each) for name, each in self.calibrations.items()}
        return {
            "version": self.version,
            "input": self.input.to_dict(),
            "settings": dict(self.settings),
            "model": asdict(self.model),
            "rules": self.rules,
            "labelled_from": self.labelled_from,
            "heart_preferred": self.heart_preferred,
            "calibration": self.calibration and asdict(self.calibration),
            "calibrations": calibrations,
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Provenance":
        if isinstance(stored, Provenance):
            return stored
        chosen = stored.get("labelled_from", "beats")
        calibrations = stored.get("calibrations", {}) | {chosen: stored.get("calibration")}
        return cls(
            version=stored.get("version", __version__),
            input=Input.from_dict(stored.get("input", {})),
            settings=stored.get("settings", {}),
            model=ModelSummary(**stored.get("model", {})),
            rules=stored.get("rules", RULES),
            calibrations={name: Calibration.of(each) for name, each in calibrations.items()},
            labelled_from=chosen,
            heart_preferred=stored.get("heart_preferred", False),
        )


def _iso(value: date | time | None) -> str | None:
    return value.isoformat() if value else None
