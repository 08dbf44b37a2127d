"""Which method runs at each stage, and the record of it that a result keeps."""

from dataclasses import asdict, dataclass

from analysis.baseline import BASELINE_METHODS
from analysis.beats import DETECTORS
from analysis.classifiers.prediction import Prediction
from analysis.models import Card, Model
from analysis.recording import Recording
from analysis.respiration import EDR_METHODS, RATE_METHODS, Respiration
from analysis.scoring import Calibration, Input, ModelSummary, Provenance, Reading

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
    recording: Recording,
    model: Model,
    settings: Settings,
    respiration: Respiration,
    prediction: Prediction,
) -> Provenance:
    header, card = recording.header, model.card
    return Provenance(
        input=Input(
            sha256=recording.sha256,
            format=header.format,
            channel=recording.channel,
            fs=float(recording.fs),
            has_ecg=recording.ecg is not None,
            has_spo2=recording.spo2 is not None,
            simulated=header.is_simulated,
            date_in_file=header.start_date,
            time_in_file=header.start_time,
            conditions=recording.conditions,
            cautions=recording.cautions,
        ),
        settings=asdict(settings) | {"edr": respiration.method},
        model=ModelSummary(
            name=card.name,
            title=card.title,
            method=card.method,
            sha256=model.sha256,
            summary=list(card.summary),
            scores=card.scores,
            unseen=card.unseen,
            outcomes=card.outcomes,
        ),
        calibrations=_calibrations(card, prediction),
    )


def _calibrations(card: Card, prediction: Prediction) -> dict[str, Calibration | None]:
    """One for each reading that the night has."""
    series = {Reading.BY_HEART: prediction.by_heart, Reading.WITH_SPO2: prediction.with_spo2}
    of_heart = [each.signals(prediction.has_edr) for each in series if series[each] is not None]
    stored = {signals: card.calibration_for(signals) for signals in of_heart}
    if prediction.by_spo2 is not None or not of_heart:
        # That of the beats, which stands in for the others, says nothing of an oximeter.
        stored[Reading.BY_SPO2.value] = card.calibrations.get(Reading.BY_SPO2.value)
    return {signals: Calibration.of(each) for signals, each in stored.items()}
