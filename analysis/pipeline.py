"""The whole chain, from a recording to its result."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from analysis.models import Model, load_model
from analysis.preparation import prepare_night
from analysis.recording import Recording
from analysis.respiration import respiration_from_beats
from analysis.scoring import Result, Traces, label_minutes, score_night
from analysis.settings import Settings, describe_provenance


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
    if isinstance(model, str | Path):
        model = load_model(model)
    settings = Settings.choose(
        model, baseline=baseline, detector=detector, edr=edr, breathing_rate=breathing_rate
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

    on_stage("labelling")
    minutes = label_minutes(model.predict(night), quality, rhythm, respiration)

    on_stage("scoring")
    result = score_night(
        minutes,
        duration_s=recording.duration_s,
        notes=recording.notes,
        provenance=describe_provenance(recording, model, settings, respiration),
    )
    traces = Traces(ecg=night.ecg, fs=night.fs, beats_s=night.beats_s, respiration=respiration)
    return replace(result, traces=traces)
