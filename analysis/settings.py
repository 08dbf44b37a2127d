"""Which method runs at each stage, and the record of it that a result keeps."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from analysis.baseline import BASELINE_METHODS
from analysis.beats import DETECTORS
from analysis.models import Model
from analysis.recording import Recording
from analysis.respiration import EDR_METHODS, RATE_METHODS, Respiration
from analysis.scoring import RULES
from analysis.version import __version__

#: Keyed by the argument of ``analyze`` that takes the table's names.
METHOD_TABLES = {
    "baseline": BASELINE_METHODS,
    "detector": DETECTORS,
    "edr": EDR_METHODS,
    "breathing_rate": RATE_METHODS,
}


@dataclass(frozen=True)
class Settings:
    baseline: str = "default"
    detector: str = "default"
    edr: str = "fused"
    breathing_rate: str = "default"

    @classmethod
    def choose(cls, model: Model, **asked: str | None) -> "Settings":
        """What was asked for, else what the model was trained with, else the default."""
        chosen = model.card.chain | {stage: name for stage, name in asked.items() if name}
        for stage, name in chosen.items():
            METHOD_TABLES[stage].check(name)
        return cls(**chosen)


def describe_provenance(
    recording: Recording, model: Model, settings: Settings, respiration: Respiration
) -> dict[str, Any]:
    header = recording.header
    return {
        "version": __version__,
        "input": {
            "sha256": recording.sha256,
            "format": header.format,
            "channel": recording.channel,
            "fs": float(recording.fs),
            "has_ecg": recording.ecg is not None,
            "simulated": header.is_simulated,
            "start_date": header.start_date.isoformat() if header.start_date else None,
            "start_time": header.start_time.isoformat() if header.start_time else None,
            "conditions": sorted(recording.conditions),
            "cautions": [asdict(caution) for caution in recording.cautions],
        },
        "settings": asdict(settings) | {"edr": respiration.method},
        "model": {
            "name": model.card.name,
            "title": model.card.title,
            "method": model.card.method,
            "sha256": model.sha256,
            "summary": list(model.card.summary),
            "scores": model.card.scores,
            "unseen": model.card.unseen,
        },
        "rules": RULES,
    }


def describe_labels(model: Model, signals: Sequence[str], offered: Sequence[str]) -> dict[str, Any]:
    """Which of the ``offered`` signals the labels come from, and the calibration for those."""
    name = "+".join(signals)
    return {
        "labelled_from": name,
        "heart_preferred": len(signals) < len(offered),
        "calibration": model.card.calibration_for(name),
    }
