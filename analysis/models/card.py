"""What a model says of itself."""

from dataclasses import dataclass, field
from typing import Any

#: Ends the name of a database in ``scores``, for the figures with its oximetry.
WITH_SPO2 = ", with SpO2"


@dataclass(frozen=True, kw_only=True)
class Card:
    #: By which it is chosen: its file's name without ``.npz``.
    name: str
    title: str
    #: A name in ``APNEA_METHODS``.
    method: str
    needs_ecg: bool
    #: The method's own, such as its classifier and its EDR.
    settings: dict[str, Any]
    #: The stages' methods that it was trained behind, by the arguments of ``analyze``.
    chain: dict[str, str] = field(default_factory=dict)
    #: The training records of each database.
    records: dict[str, list[str]] = field(default_factory=dict)
    credits: list[str] = field(default_factory=list)
    #: For each database, on people whom the scored model had not seen.
    scores: dict[str, dict[str, float | None]] = field(default_factory=dict)
    #: Of those people's nights, how many got each decision: by signals, decision and band of AHI.
    outcomes: dict[str, dict[str, dict[str, int]]] = field(default_factory=dict)
    #: From minutes to a laboratory's AHI; see ``scoring.calibration``. Without it, no "normal".
    calibration: dict[str, Any] | None = None
    #: The same for each further set of signals, such as ``beats+spo2``.
    calibrations: dict[str, dict[str, Any]] = field(default_factory=dict)
    #: What ``scores`` were measured on: unseen "people", or "nights" where people are unknown.
    unseen: str = "people"
    #: 1 in release 0.1.0. From 2, four of the papers' features are as the papers describe them.
    features: int = 2
    #: Sentences for the report: what it was trained on, and how it does.
    summary: list[str] = field(default_factory=list)
    #: That trained it.
    command: str = ""

    def calibration_for(self, signals: str) -> dict[str, Any] | None:
        return self.calibrations.get(signals, self.calibration)
