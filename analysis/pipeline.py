"""The whole chain, from a recording to its result."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from analysis.arrays import MINUTE_S
from analysis.beats.cycles import heart_rate_cycles
from analysis.beats.findings import rhythm_events
from analysis.classifiers.prediction import Prediction
from analysis.models import Model, load_model
from analysis.oximetry import measure_oximetry
from analysis.preparation import prepare_night
from analysis.recording import Recording
from analysis.respiration import respiration_from_beats
from analysis.scoring import Result, Traces, Window, heart_outweighs, label_minutes, score_night
from analysis.settings import Settings, describe_labels, describe_provenance


def analyze(
    recording: Recording,
    *,
    model: str | Path | Model = "default",
    baseline: str | None = None,
    detector: str | None = None,
    edr: str | None = None,
    breathing_rate: str | None = None,
    on_stage: Callable[[str], None] = lambda stage: None,
) -> Result:
    """Label each minute of a night, estimate its AHI and decide.

    ``model`` is the name of a shipped or installed model, or the path of a model file. The other
    methods are named as in docs/methods.md; one that is left out is the one that the model was
    trained with, or else the default. ``on_stage`` is told each stage as it begins.

    Raises ValueError for an unknown name, or a method that needs the ECG of a list of beats.
    """
    chosen = load_model(model) if isinstance(model, str | Path) else model
    settings = Settings.choose(
        chosen, baseline=baseline, detector=detector, edr=edr, breathing_rate=breathing_rate
    )
    night, quality, rhythm = prepare_night(
        recording, settings.baseline, settings.detector, on_stage
    )

    on_stage("respiration")
    respiration = respiration_from_beats(
        night.ecg,
        night.fs,
        night.beats_s,
        recording.duration_s,
        method=settings.edr,
        rate_method=settings.breathing_rate,
        recorded=recording.ecg,
    )
    oximetry = None if night.spo2 is None else measure_oximetry(night.spo2)
    events = [
        *rhythm_events(quality, rhythm),
        *heart_rate_cycles(night.beats_s, quality.usable & ~rhythm.irregular),
        *(oximetry.desaturations if oximetry else ()),
    ]

    on_stage("labelling")
    prediction = chosen.predict(night)

    on_stage("scoring")
    provenance = describe_provenance(recording, chosen, settings, respiration)

    def score(labels: Prediction) -> Result:
        return score_night(
            label_minutes(labels, quality, rhythm, respiration, oximetry),
            duration_s=recording.duration_s,
            notes=recording.notes,
            provenance=provenance | describe_labels(chosen, labels.signals, prediction.signals),
            windows=[Window(first * MINUTE_S, end * MINUTE_S) for first, end in labels.nights],
            events=sorted(events, key=attrgetter("start_s")),
            signals_used=prediction.signals,
        )

    result = score(prediction)
    if prediction.by_heart and heart_outweighs(by_heart := score(prediction.by_heart), result):
        result = by_heart
    traces = Traces(
        ecg=night.ecg, fs=night.fs, beats_s=night.beats_s, respiration=respiration, spo2=night.spo2
    )
    return replace(result, traces=traces)
