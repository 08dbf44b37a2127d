"""One record's scores, minute by minute, for every method."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

import numpy as np

from analysis.arrays import BoolArray, FloatArray
from analysis.baseline import clean_ecg
from analysis.beats import detect_beats
from analysis.evaluation.respiration import measures
from analysis.evaluation.respiration.records import read_record
from analysis.respiration import EDR_METHODS, RATE_METHODS, respiration_from_beats
from analysis.respiration.cepstrum import FilterType
from analysis.respiration.heartbeats import Heartbeats
from analysis.respiration.method_names import FILTERED_TO_HZ
from analysis.respiration.methods import homomorphic_dft

FILTER_TYPES = get_args(FilterType)


@dataclass(frozen=True, eq=False)
class RecordScores:
    person: str
    true_rate: FloatArray
    has_artefact: BoolArray
    #: By EDR method, and by the homomorphic filter's type.
    correlation: dict[str, FloatArray] = field(default_factory=dict)
    coherence: dict[str, FloatArray] = field(default_factory=dict)
    confidence: dict[str, FloatArray] = field(default_factory=dict)
    depth: dict[str, float] = field(default_factory=dict)
    #: By EDR method and rate method. A minute that got no rate has 0, and so counts in full.
    rate: dict[tuple[str, str], FloatArray] = field(default_factory=dict)


def score_record(header: Path) -> RecordScores:
    record = read_record(header)
    fs, measured, count = record.fs, record.breathing, len(record.rate)
    clean = clean_ecg(record.ecg, fs)
    beats_s = detect_beats(clean, fs)
    scores = RecordScores(record.person, record.rate, measures.has_artefact(clean, fs, count))
    for method in EDR_METHODS.names:
        derived = respiration_from_beats(
            clean, fs, beats_s, len(clean) / fs, method, recorded=record.ecg
        )
        signal = derived.signal
        scores.correlation[method] = np.abs(measures.correlation_by_minute(signal, measured, count))
        scores.coherence[method] = measures.coherence_by_minute(signal, measured, count)
        scores.confidence[method] = derived.confidence_per_minute
        scores.depth[method] = measures.depth_correlation(signal, measured, count)
        for name in RATE_METHODS.names:
            rate = derived.rate_per_minute
            if name != "default":
                rate = RATE_METHODS.load(name)(signal, count, FILTERED_TO_HZ.get(method))
            scores.rate[method, name] = np.nan_to_num(rate)
    heartbeats = Heartbeats(clean, fs, beats_s, record.ecg)
    for name in FILTER_TYPES:
        signal = homomorphic_dft.derive(heartbeats, name).values
        scores.correlation[name] = np.abs(measures.correlation_by_minute(signal, measured, count))
    return scores
