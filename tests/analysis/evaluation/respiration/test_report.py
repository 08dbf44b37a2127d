import numpy as np
import pytest
import wfdb

import analysis
from analysis.evaluation.respiration.measures import correlation_by_minute
from analysis.evaluation.respiration.pace import rates_at
from analysis.evaluation.respiration.records import read_record
from analysis.evaluation.respiration.report import DATABASES, report
from analysis.recording import RecordingError
from analysis.respiration import EDR_METHODS
from analysis.simulation import simulate_night


def write_record(folder, name, seed, names=("ECG", "Resp (chest)")):
    night = simulate_night(hours=0.05, fs=128, apnea_fraction=0, seed=seed)
    folder.mkdir(exist_ok=True)
    signals = np.column_stack([night.ecg, np.repeat(night.respiration, 8)])
    wfdb.wrsamp(name, 128, ["mV", "l"], list(names), signals, fmt=["16"] * 2, write_dir=str(folder))


def test_the_report_scores_every_method_and_counts_a_person_once(tmp_path):
    for database in DATABASES:
        write_record(tmp_path / database, "r01a", seed=0)
    write_record(tmp_path / "bidmc", "r01b", seed=1)
    write_record(tmp_path / "bidmc", "r02", seed=2)
    text = report(tmp_path, 1)
    assert "| bidmc | 2 | 9 | 0.9" in text or "| bidmc | 2 | 9 | 1.00" in text
    assert all(text.count(f"\n| `{name}` |") >= 3 for name in EDR_METHODS.names)
    assert "nan" not in text


def test_a_record_without_breathing_is_refused(tmp_path):
    write_record(tmp_path, "r", seed=0, names=("ECG", "EEG"))
    with pytest.raises(RecordingError, match="needs an ECG and a respiration signal"):
        read_record(tmp_path / "r.hea")


def score(headers, method):
    correlations, errors = [], []
    for record in map(read_record, headers):
        derived = analysis.derive_respiration(record.ecg, record.fs, method)
        correlations += [*correlation_by_minute(derived.signal, record.breathing, len(record.rate))]
        errors += [*np.abs(derived.rate_per_minute - record.rate)]
    return np.median(np.abs(correlations)), np.mean(errors)


def test_fused_keeps_its_accuracy_on_bidmc(shared_data):
    correlation, rate_error = score(sorted(shared_data.glob("bidmc/*.hea")), "fused")
    assert correlation > 0.82
    assert rate_error < 0.9


@pytest.mark.parametrize("method", ["fused", "r-amplitude", "hermite-sd", "pca", "qrs-area"])
def test_the_shape_methods_survive_fantasias_hum(shared_data, method):
    assert score([shared_data / "fantasia" / "f1o08m.hea"], method)[0] > 0.8


@pytest.mark.parametrize("per_minute", [7, 41])
def test_the_rate_holds_on_bidmc_slowed_and_hastened(shared_data, per_minute):
    headers = sorted(shared_data.glob("bidmc/*.hea"))[::3]
    derived, true = np.hstack([rates_at(header, per_minute) for header in headers])
    assert np.mean(np.abs(derived - true) <= 2) > 0.65
