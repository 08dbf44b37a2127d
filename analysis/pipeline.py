"""The whole chain, from a recording to its result."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from analysis.arrays import MINUTE_S
from analysis.beats.cycles import heart_rate_cycles
from analysis.beats.findings import rhythm_events
from analysis.models import Model, load_model
from analysis.oximetry import measure_oximetry
from analysis.preparation import prepare_night
from analysis.recording import Recording
from analysis.respiration import respiration_from_beats
from analysis.scoring import (
    AnalysedNight,
    Result,
    Review,
    Traces,
    Window,
    describe_minutes,
    score_night,
)
from analysis.settings import Settings, describe_provenance
from analysis.threads import one_blas_thread


@one_blas_thread()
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

    Parameters
    ----------
    recording
        From ``read_recording``, or from one of ``Recording``'s ``from_…`` methods.
    model
        The name of a shipped or installed model, or the path of a model file.
    baseline, detector, edr, breathing_rate
        Each stage's method, named as in docs/methods.md. One that is left out is the one that the
        model was trained with, or else the default.
    on_stage
        Is called with the name of each stage as it begins.

    Returns
    -------
    Result
        A night that cannot be judged gives the decision ``"inconclusive"``, with its reasons.

    Raises
    ------
    TypeError
        If ``recording`` is not a ``Recording``.
    ValueError
        For an unknown name, or a method that needs a signal which the recording lacks.
    """
    if not isinstance(recording, Recording):
        raise TypeError(
            f"analyze() takes a Recording, not a {type(recording).__name__}. For a file, call "
            "analyze(read_recording(path)); for an array, analyze(Recording.from_ecg(ecg, fs))."
        )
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
    analysed = AnalysedNight(
        minutes=describe_minutes(prediction, quality, rhythm, respiration, oximetry),
        duration_s=recording.duration_s,
        provenance=describe_provenance(recording, chosen, settings, respiration, prediction),
        notes=recording.notes,
        windows=[Window(first * MINUTE_S, end * MINUTE_S) for first, end in prediction.nights],
        events=sorted(events, key=attrgetter("start_s")),
        signals_used=prediction.signals,
        files=recording.files,
    )
    traces = Traces(
        ecg=night.ecg, fs=night.fs, beats_s=night.beats_s, respiration=respiration, spo2=night.spo2
    )
    return replace(score_night(analysed, Review()), traces=traces)
